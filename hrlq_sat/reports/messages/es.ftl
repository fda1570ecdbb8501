### Las frases de las cartas, en la sintaxis de Fluent: https://projectfluent.org/fluent/guide/
### This translation is model-made. Esta traducción la hizo un modelo de lenguaje: revísela antes de
### enviar nada. `hrlq-sat catalogue en` explica cada frase y sus variables.

format = 1
language = es

placed-at-choice = Tiene plaza en { $place }, { $rank ->
        [1] su primera opción.
        [2] su segunda opción.
        [3] su tercera opción.
        [4] su cuarta opción.
        [5] su quinta opción.
       *[other] su opción número { $rank }.
    }
placed = Tiene plaza en { $place }.
last-resort = Tiene plaza en { $place }, como último recurso: no figuraba entre sus opciones.
last-resort-no-choices = Tiene plaza en { $place }, como último recurso: no nos consta ninguna opción suya.
unplaced = No ha obtenido plaza.
unplaced-no-choices = No ha obtenido plaza. No nos consta ninguna opción suya.

withdrawn = { $count ->
        [one] Se retiró la opción { $hospitals }.
       *[other] Se retiraron las opciones { $hospitals }.
    }
unranked = No se pudo considerar su solicitud para { $hospitals }: usted no tenía clasificación o nota.
forbidden = Las normas de la asignación excluyen { $hospitals } en su caso.
pinned = Su plaza en { $place } estaba fijada de antemano, lo que descarta { $hospitals }.
full = En { $hospitals }, todas las plazas son de personas con una clasificación igual o mejor que la suya.
full-lottery = En { $hospitals }, todas las plazas son de personas que salieron antes que usted en el sorteo.
full-equal = En { $hospitals } no quedan plazas, y nadie allí tenía menos prioridad que usted.
full-unranked = En { $hospitals } no quedan plazas. Usted no tenía allí clasificación o nota, por lo que su prioridad era la más baja.
group-full = En { $hospitals } queda sitio, pero se ha alcanzado el límite conjunto de { $limit } para { $group }.
passed-over = En { $hospitals }, una plaza fue para alguien con peor clasificación que usted.
passed-over-lottery = En { $hospitals }, una plaza fue para alguien que salió después que usted en el sorteo.
passed-over-unranked = En { $hospitals }, una plaza fue para alguien con menos prioridad que usted.
needed-for-minimum = Darle plaza en { $any-hospital } dejaría { $place } por debajo de su mínimo de { $minimum }.
needed-for-group-minimum = Darle plaza en { $any-hospital } incumpliría el mínimo conjunto de { $minimum } para { $group }.
others-first = En { $hospitals } queda sitio, pero alguien con más prioridad que usted puede reclamarlo.
free-seat = En { $hospitals } queda sitio, y nadie con más prioridad que usted puede reclamarlo.

closed-no-seats = { $hospital } no tiene plazas.
closed-few-chose = { $hospital } no se abre: el mínimo es de { $needed }, y solo { $chose ->
        [one] una persona eligió esta opción.
       *[other] { $chose } personas eligieron esta opción.
    }
closed-few-keen = { $hospital } no se abre: el mínimo es de { $needed }, y de las { $chose } personas que eligieron esta opción, solo { $keen ->
        [one] una preferiría estar allí.
       *[other] { $keen } preferirían estar allí.
    }
closed-few-eligible = { $hospital } no se abre: el mínimo es de { $needed }, y no se pudo considerar a suficientes de quienes preferirían estar allí.
closed-group-limit = { $hospital } no se abre: con su mínimo de { $needed } se superaría el límite conjunto de { $limit } para { $group }.
closed-minimums = { $hospital } no se abre: el mínimo es de { $needed }, y no podrían cambiarse suficientes de quienes preferirían estar allí sin dejar otra opción por debajo de su mínimo.
closed = { $hospital } no se abre, aunque el mínimo es de { $needed } y { $chose ->
        [one] una persona eligió esta opción.
       *[other] { $chose } personas eligieron esta opción.
    }

lottery = La prioridad se decidió por sorteo, con la semilla { $seed }.
tie-lottery = Los empates se resolvieron por sorteo, con la semilla { $seed }.

period = { $period }:
repeat = Tiene plaza en { $hospitals } en otro periodo.

ineligible = No puede optar a { $hospital }, que solo admite a { $types }.
type-full = En { $hospitals } se ha alcanzado el límite de { $limit } para { $type }.
kept-for-type = En { $hospitals } { $minimum ->
        [one] hay una plaza reservada para { $type }.
       *[other] hay { $minimum } plazas reservadas para { $type }.
    }
needed-for-type-minimum = Darle plaza en { $any-hospital } dejaría { $place } por debajo de su mínimo de { $minimum } para { $type }.

team-placed-at-choice = Tiene plaza en { $place }, { $rank ->
        [1] la primera opción de su equipo.
        [2] la segunda opción de su equipo.
        [3] la tercera opción de su equipo.
        [4] la cuarta opción de su equipo.
        [5] la quinta opción de su equipo.
       *[other] la opción número { $rank } de su equipo.
    }
team-last-resort = Tiene plaza en { $place }, como último recurso: no figuraba entre las opciones de su equipo.
together = Su equipo no se separa, y no todos sus miembros podían tener plaza en { $any-hospital }.
no-room-for-team = En { $hospitals } queda sitio, pero no para todo su equipo.
teams = Los miembros de un equipo contaron con una sola lista de opciones.
teams-lottery = Los miembros de un equipo contaron con una sola lista de opciones y un solo número en el sorteo.
teams-mean = Los miembros de un equipo contaron con una sola lista de opciones y con la media de sus notas o puestos.
