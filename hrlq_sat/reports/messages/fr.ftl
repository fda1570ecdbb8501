### Les phrases des lettres, dans la syntaxe de Fluent : https://projectfluent.org/fluent/guide/
### This translation is model-made. Cette traduction vient d'un modèle de langue : relisez-la avant
### tout envoi. `hrlq-sat catalogue en` explique chaque phrase et ses variables.

format = 1
language = fr

placed-at-choice = Vous avez obtenu une place pour { $place }, { $rank ->
        [1] votre premier choix.
        [2] votre deuxième choix.
        [3] votre troisième choix.
        [4] votre quatrième choix.
        [5] votre cinquième choix.
       *[other] votre choix numéro { $rank }.
    }
placed = Vous avez obtenu une place pour { $place }.
last-resort = Vous avez obtenu une place pour { $place }, en dernier recours : cette option ne figurait pas parmi vos choix.
last-resort-no-choices = Vous avez obtenu une place pour { $place }, en dernier recours : nous n'avons aucun choix de votre part.
unplaced = Vous n'avez pas obtenu de place.
unplaced-no-choices = Vous n'avez pas obtenu de place. Nous n'avons aucun choix de votre part.

withdrawn = { $count ->
        [one] L'option { $hospitals } a été retirée.
       *[other] Les options { $hospitals } ont été retirées.
    }
unranked = Votre candidature pour { $hospitals } n'a pas pu être examinée, faute de classement ou de note.
forbidden = Les règles de l'affectation excluent { $hospitals } dans votre cas.
pinned = Votre place pour { $place } était fixée d'avance, ce qui exclut { $hospitals }.
full = Pour { $hospitals }, toutes les places sont prises par des personnes au moins aussi bien classées que vous.
full-lottery = Pour { $hospitals }, toutes les places sont prises par des personnes qui vous précédaient au tirage au sort.
full-equal = Pour { $hospitals }, toutes les places sont prises, et aucune par une personne moins prioritaire que vous.
full-unranked = Pour { $hospitals }, toutes les places sont prises. Faute de classement ou de note, vous y aviez la priorité la plus basse.
group-full = Il reste de la place pour { $hospitals }, mais le plafond commun de { $limit } pour { $group } est atteint.
passed-over = Pour { $hospitals }, une place est allée à une personne moins bien classée que vous.
passed-over-lottery = Pour { $hospitals }, une place est allée à une personne qui venait après vous au tirage au sort.
passed-over-unranked = Pour { $hospitals }, une place est allée à une personne moins prioritaire que vous.
needed-for-minimum = Vous donner une place pour { $any-hospital } laisserait { $place } sous son effectif minimum de { $minimum }.
needed-for-group-minimum = Vous donner une place pour { $any-hospital } laisserait { $group } sous l'effectif minimum commun de { $minimum }.
others-first = Il reste de la place pour { $hospitals }, mais une personne prioritaire sur vous peut y prétendre.
free-seat = Il reste de la place pour { $hospitals }, et aucune personne prioritaire sur vous ne peut y prétendre.

closed-no-seats = { $hospital } n'offre aucune place.
closed-few-chose = { $hospital } n'ouvre pas : l'effectif minimum est de { $needed }, et { $chose ->
        [one] une seule personne a choisi cette option.
       *[other] seules { $chose } personnes ont choisi cette option.
    }
closed-few-keen = { $hospital } n'ouvre pas : l'effectif minimum est de { $needed }, et sur les { $chose } personnes qui ont choisi cette option, { $keen ->
        [one] une seule préférerait y être.
       *[other] seules { $keen } préféreraient y être.
    }
closed-few-eligible = { $hospital } n'ouvre pas : l'effectif minimum est de { $needed }, et trop peu des personnes qui préféreraient y être pouvaient y être admises.
closed-group-limit = { $hospital } n'ouvre pas : son effectif minimum de { $needed } ferait dépasser le plafond commun de { $limit } pour { $group }.
closed-minimums = { $hospital } n'ouvre pas : l'effectif minimum est de { $needed }, et trop peu des personnes qui préféreraient y être pourraient changer sans laisser une autre option sous son minimum.
closed = { $hospital } n'ouvre pas, bien que { $chose ->
        [one] cette option ait été choisie par une personne, pour un effectif minimum de { $needed }.
       *[other] cette option ait été choisie par { $chose } personnes, pour un effectif minimum de { $needed }.
    }

lottery = La priorité a été fixée par un tirage au sort, avec la graine { $seed }.
tie-lottery = Les égalités ont été départagées par un tirage au sort, avec la graine { $seed }.

period = { $period } :
repeat = Vous avez une place pour { $hospitals } à une autre période.

ineligible = Vous n'avez pas accès à { $hospital } : cette option est réservée à { $types }.
type-full = Pour { $hospitals }, le plafond de { $limit } pour { $type } est atteint.
kept-for-type = Pour { $hospitals }, { $minimum ->
        [one] une place est réservée à { $type }.
       *[other] { $minimum } places sont réservées à { $type }.
    }
needed-for-type-minimum = Vous donner une place pour { $any-hospital } laisserait { $place } sous son effectif minimum de { $minimum } pour { $type }.

team-placed-at-choice = Vous avez obtenu une place pour { $place }, { $rank ->
        [1] le premier choix de votre équipe.
        [2] le deuxième choix de votre équipe.
        [3] le troisième choix de votre équipe.
        [4] le quatrième choix de votre équipe.
        [5] le cinquième choix de votre équipe.
       *[other] le choix numéro { $rank } de votre équipe.
    }
team-last-resort = Vous avez obtenu une place pour { $place }, en dernier recours : cette option ne figurait pas parmi les choix de votre équipe.
together = Votre équipe reste ensemble, et tous ses membres ne pouvaient pas avoir une place pour { $any-hospital }.
no-room-for-team = Il reste de la place pour { $hospitals }, mais pas pour toute votre équipe.
teams = Les membres d'une équipe avaient une seule liste de choix.
teams-lottery = Les membres d'une équipe avaient une seule liste de choix et un seul numéro au tirage au sort.
teams-mean = Les membres d'une équipe avaient une seule liste de choix et la moyenne de leurs notes ou de leurs rangs.
