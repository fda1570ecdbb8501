### Die Sätze der Briefe, in der Syntax von Fluent: https://projectfluent.org/fluent/guide/
### This translation is model-made. Diese Übersetzung stammt von einem Sprachmodell: Bitte vor dem
### Versand gegenlesen. `hrlq-sat catalogue en` erklärt jeden Satz und seine Variablen.

format = 1
language = de

placed-at-choice = Sie haben einen Platz bei { $place }, { $rank ->
        [1] Ihrer ersten Wahl.
        [2] Ihrer zweiten Wahl.
        [3] Ihrer dritten Wahl.
        [4] Ihrer vierten Wahl.
        [5] Ihrer fünften Wahl.
       *[other] Ihrer { $rank }. Wahl.
    }
placed = Sie haben einen Platz bei { $place }.
last-resort = Sie haben ersatzweise einen Platz bei { $place }; dieses Angebot hatten Sie nicht gewählt.
last-resort-no-choices = Sie haben ersatzweise einen Platz bei { $place }; von Ihnen liegen keine Wünsche vor.
unplaced = Sie haben keinen Platz erhalten.
unplaced-no-choices = Sie haben keinen Platz erhalten. Von Ihnen liegen keine Wünsche vor.

withdrawn = { $count ->
        [one] { $hospitals } wurde zurückgezogen.
       *[other] { $hospitals } wurden zurückgezogen.
    }
unranked = Für { $hospitals } konnten Sie nicht berücksichtigt werden: Für Sie lag kein Rang und keine Note vor.
forbidden = Die Regeln der Vergabe schließen { $hospitals } für Sie aus.
pinned = Ihr Platz bei { $place } war fest vorgegeben; das schließt { $hospitals } aus.
full = Bei { $hospitals } sind alle Plätze an Personen vergeben, die mindestens so hoch eingestuft sind wie Sie.
full-lottery = Bei { $hospitals } sind alle Plätze an Personen vergeben, die im Losverfahren vor Ihnen lagen.
full-equal = Bei { $hospitals } sind alle Plätze vergeben, und niemand dort hatte eine niedrigere Priorität als Sie.
full-unranked = Bei { $hospitals } sind alle Plätze vergeben. Für Sie lag dort kein Rang und keine Note vor, daher hatten Sie die niedrigste Priorität.
group-full = Bei { $hospitals } ist noch Platz, aber die gemeinsame Obergrenze von { $limit } für { $group } ist erreicht.
passed-over = Bei { $hospitals } ging ein Platz an eine Person, die niedriger eingestuft ist als Sie.
passed-over-lottery = Bei { $hospitals } ging ein Platz an eine Person, die im Losverfahren hinter Ihnen lag.
passed-over-unranked = Bei { $hospitals } ging ein Platz an eine Person mit niedrigerer Priorität.
needed-for-minimum = Mit einem Platz für Sie bei { $any-hospital } bliebe { $place } unter der Mindestzahl von { $minimum }.
needed-for-group-minimum = Mit einem Platz für Sie bei { $any-hospital } würde die gemeinsame Mindestzahl von { $minimum } für { $group } unterschritten.
others-first = Bei { $hospitals } ist noch Platz, aber eine Person mit höherer Priorität hat darauf Anspruch.
free-seat = Bei { $hospitals } ist noch Platz, und niemand mit höherer Priorität hat darauf Anspruch.

closed-no-seats = { $hospital } hat keine Plätze.
closed-few-chose = { $hospital } findet nicht statt: Die Mindestzahl ist { $needed }, und nur { $chose ->
        [one] eine Person hat dieses Angebot gewählt.
       *[other] { $chose } Personen haben dieses Angebot gewählt.
    }
closed-few-keen = { $hospital } findet nicht statt: Die Mindestzahl ist { $needed }, und von den { $chose } Personen, die dieses Angebot gewählt haben, { $keen ->
        [one] wäre nur eine lieber dort.
       *[other] wären nur { $keen } lieber dort.
    }
closed-few-eligible = { $hospital } findet nicht statt: Die Mindestzahl ist { $needed }, und von denen, die lieber dort wären, konnten zu wenige berücksichtigt werden.
closed-group-limit = { $hospital } findet nicht statt: Mit der Mindestzahl von { $needed } würde die gemeinsame Obergrenze von { $limit } für { $group } überschritten.
closed-minimums = { $hospital } findet nicht statt: Die Mindestzahl ist { $needed }, und von denen, die lieber dort wären, könnten zu wenige wechseln, ohne dass anderswo eine Mindestzahl unterschritten wird.
closed = { $hospital } findet nicht statt, obwohl bei einer Mindestzahl von { $needed } { $chose ->
        [one] eine Person dieses Angebot gewählt hat.
       *[other] { $chose } Personen dieses Angebot gewählt haben.
    }

lottery = Über die Priorität entschied ein Losverfahren mit dem Startwert { $seed }.
tie-lottery = Bei Gleichstand entschied ein Losverfahren mit dem Startwert { $seed }.

period = { $period }:
repeat = Bei { $hospitals } haben Sie zu einer anderen Zeit einen Platz.

ineligible = { $hospital } kommt für Sie nicht infrage: Das Angebot ist nur für { $types } offen.
type-full = Bei { $hospitals } ist die Obergrenze von { $limit } für { $type } erreicht.
kept-for-type = Bei { $hospitals } { $minimum ->
        [one] ist ein Platz für { $type } reserviert.
       *[other] sind { $minimum } Plätze für { $type } reserviert.
    }
needed-for-type-minimum = Mit einem Platz für Sie bei { $any-hospital } bliebe { $place } unter der Mindestzahl von { $minimum } für { $type }.

team-placed-at-choice = Sie haben einen Platz bei { $place }, { $rank ->
        [1] der ersten Wahl Ihres Teams.
        [2] der zweiten Wahl Ihres Teams.
        [3] der dritten Wahl Ihres Teams.
        [4] der vierten Wahl Ihres Teams.
        [5] der fünften Wahl Ihres Teams.
       *[other] der { $rank }. Wahl Ihres Teams.
    }
team-last-resort = Sie haben ersatzweise einen Platz bei { $place }; dieses Angebot stand nicht auf der Liste Ihres Teams.
together = Ihr Team bleibt zusammen, und ein Platz bei { $any-hospital } kam nicht für alle infrage.
no-room-for-team = Bei { $hospitals } ist noch Platz, aber nicht für Ihr ganzes Team.
teams = Für die Mitglieder eines Teams galt eine gemeinsame Wunschliste.
teams-lottery = Für die Mitglieder eines Teams galten eine gemeinsame Wunschliste und ein gemeinsames Los.
teams-mean = Für die Mitglieder eines Teams galten eine gemeinsame Wunschliste und der Mittelwert ihrer Noten oder Ränge.
