"""Random markets as coordinators' tables: any layout, nine languages, decoys, shuffled columns.

A reader who knows the language could tell what each table means. Some words are not in our list.
"""
# ruff: noqa: E501, RUF001

from itertools import chain
from typing import NamedTuple

from hrlq_sat import Instance
from tests.truth import with_ties

PEOPLE = ["Ana", "Bo Li", "Zoë", "O'Neil", "Lee, Kim", "Éric", "Max", "Mark", "Ida", "Ravi", "Uma"]
PLACES = ["North", "East Wing", "São Paulo", "Real time", "St. Mary's", "First Aid", "Law, Ethics"]


class Wording(NamedTuple):
    """Each has its alternatives, parted by |. In a series, # is a digit and @ an ordinal."""

    who: str
    what: str
    quotas: str
    ordinals: str
    series: str
    unwanted: str
    ranks: str
    scores: str
    ticks: str
    yes_and_no: str
    marks: str
    class_rank: str
    decoys: str
    """Submitted, Email, Year, Comment, Degree, Student number, Room."""


WORDINGS = [
    Wording(
        "Student|Your name|Pupil|Who is answering?|Full name",
        "Project|Title|Elective|Ward",
        "Min/Max|minplaces/maxplaces|Needed to run/Seats|At least/At most|Places needed/Places offered|Minimum students/Capacity|Smallest group/Largest group",
        "First Second Third Fourth Fifth Sixth",
        "@ choice|What is your @ preference?|Choice # (of 7)|pref_#|Option %|Dream #|#",
        "One you would hate|Rule out (select one option)|Placement in autumn|Do not pick|Least favourite choice|Where your sibling is|Previous project 1",
        "Put these in order|Rank|Points, 1 being the best|Rank your top 3 from 1 to 3 (best first)",
        "How keen are you?|Rank them, where 9 means you love it|Ranking (1 = worst)|Order them; higher numbers are better|Points",
        "Tick all that suit you|Which would you accept?",
        "Yes/No|x/|TRUE/FALSE",
        "Mark|Result|Exam|Average",
        "Class rank|Position|Distance (km)",
        "Submitted|Email|Year|Comment|Degree|Student number|Room",
    ),
    Wording(
        "Schüler|Teilnehmer*in|Dein Name|Wer?",
        "Kurs|Thema|AG",
        "Mindestens/Höchstens|Mindestteilnehmerzahl/Höchstteilnehmerzahl|Min. TN/Max. TN|Mindestzahl/Plaetze",
        "Erst Zweit Dritt Viert Fünft Sechst",
        "@wunsch|@wahl|#. Wunsch|Wahl #|Priorität #",
        "Auf keinen Fall|Kurs im Vorjahr",
        "Rang|Reihenfolge|Bewerte (1 = am liebsten)",
        "Punkte|Bewerte, 9 ist am besten",
        "Bitte ankreuzen|Interessen (Mehrfachauswahl)",
        "ja/nein|x/",
        "Punkte|Gesamtpunktzahl|Ergebnis",
        "Rangplatz|Entfernung",
        "Zeitstempel|E-Mail|Jahrgang|Bemerkung|Studiengang|Matrikelnummer|Raum",
    ),
    Wording(
        "Élève|Nom|Votre nom|Équipe",
        "Atelier|Sujet|Stage",
        "Effectif minimum/Effectif maximum|Mini/Maxi|Nombre minimal de places/Capacité",
        "Premier Deuxième Troisième Quatrième Cinquième Sixième",
        "@ choix|Vœu #|Voeu n°#|Choix #",
        "À éviter|Atelier précédent",
        "Classement|Rang|Notez (1 = préféré)",
        "Points|Notez, 9 étant le meilleur",
        "Cochez vos ateliers",
        "Oui/Non|VRAI/FAUX",
        "Moyenne|Résultat|Note",
        "Classement|Rang",
        "Horodateur|Courriel|Année|Commentaire|Filière|Matricule|Salle",
    ),
    Wording(
        "Alumno|Nombre del estudiante|¿Quién eres?",
        "Taller|Proyecto|Destino",
        "Mínimo/Cupo|Cupo mínimo/Cupo máximo|Mínimo de alumnos/Plazas",
        "Primera Segunda Tercera Cuarta Quinta Sexta",
        "@ opción|#ª opción|Preferencia #",
        "Taller a evitar|Taller anterior",
        "Orden|Valora (1 = el mejor)",
        "Puntuación|Puntos",
        "Marca los que te interesan",
        "Sí/No",
        "Calificación|Nota|Promedio",
        "Puesto|Distancia",
        "Marca temporal|Correo|Año|Observaciones|Carrera|DNI|Aula",
    ),
    Wording(
        "Aluno|Nome",
        "Projeto|Eletiva",
        "Mínimo/Vagas|Mínimo de alunos/Máximo de alunos",
        "Primeira Segunda Terceira Quarta Quinta Sexta",
        "@ opção|#ª escolha",
        "Eletiva anterior",
        "Ordem",
        "Pontuação",
        "Assinale as que aceita",
        "Sim/Não",
        "Nota|Média",
        "Colocação",
        "Carimbo de data/hora|E-mail|Série|Observações|Licenciatura|Matrícula|Sala",
    ),
    Wording(
        "Studente|Nominativo",
        "Corso|Laboratorio",
        "Minimo/Massimo|Numero minimo/Posti disponibili",
        "Prima Seconda Terza Quarta Quinta Sesta",
        "@ scelta|Preferenza #",
        "Corso precedente",
        "Ordine",
        "Punteggio",
        "Spunta quelli che accetti",
        "Sì/No",
        "Voto|Punteggio",
        "Posizione in graduatoria",
        "Informazioni cronologiche|Email|Anno|Commenti|Indirizzo|Matricola|Aula",
    ),
    Wording(
        "Leerling|Naam",
        "Keuzevak|Workshop",
        "Minimaal/Maximaal|Minimum aantal/Aantal plaatsen",
        "Eerste Tweede Derde Vierde Vijfde Zesde",
        "@ keuze|#e keuze|Voorkeur #",
        "Liever niet",
        "Volgorde",
        "Punten",
        "Kruis aan wat je leuk vindt",
        "Ja/Nee",
        "Cijfer|Gemiddelde",
        "Positie|Reistijd",
        "Tijdstempel|E-mailadres|Leerjaar|Opmerkingen|Niveau|Leerlingnummer|Lokaal",
    ),
    Wording(
        "氏名|学生名",
        "研究室|ゼミ名",
        "最小人数/最大人数|下限/定員|最低定員/最大定員",
        "第一 第二 第三 第四 第五 第六",
        "@希望|第#希望|第＃志望",
        "避けたい研究室|昨年のゼミ",
        "希望順位",
        "評価",
        "興味のあるもの（複数選択可）",
        "○/|はい/いいえ",
        "成績|得点",
        "順位",
        "タイムスタンプ|メールアドレス|学年|備考|専攻|学籍番号|教室",
    ),
    Wording(
        "姓名|学生姓名",
        "课程|社团名称",
        "最少人数/最多人数|人数下限/人数上限|最低开课人数/名额",
        "第一 第二 第三 第四 第五 第六",
        "@志愿|志愿#",
        "不想去的课程",
        "排名",
        "评分",
        "感兴趣的课程（多选）",
        "是/否",
        "成绩|绩点",
        "排名",
        "提交时间|邮箱|年级|备注|专业|学号|教室",
    ),
]
FRAMES = ["{} [{}]", "{} - {}", "{}: {}"]


def one_of(rng, alternatives):
    return rng.choice(alternatives.split("|"))


def random_tables(rng, wordings=(*WORDINGS[:1] * 3, *WORDINGS)):
    """The rows of the choices, quotas and rankings, and the instance that they mean."""
    said = rng.choice(wordings)
    said = said._replace(who=one_of(rng, said.who), what=one_of(rng, said.what))
    people = rng.sample(PEOPLE, rng.randint(6, 11))
    places = rng.sample(PLACES, rng.randint(3, 6))
    layout = rng.choice([wide, wide, one_cell, ticks, long, matrix, matrix])
    ties = rng.choice([0, 0.3]) if layout in (long, matrix) else 0
    length = rng.choice([None, 3, len(places)])
    lists = {
        name: with_ties(rng, rng.sample(places, length or rng.randint(2, len(places))), ties)
        for name in people
    }
    if layout is ticks:
        lists = {r: [[h for h in places if [h] in own]] for r, own in lists.items()}
    merit = rng.sample(people, len(people))
    bounds = {name: (rng.randint(0, 2), rng.randint(3, 5)) for name in places}
    bounds[places[0]] = (1, 4)
    hospitals = {
        h: {"lower": a, "upper": b, "preferences": [r for r in merit if h in chain(*lists[r])]}
        for h, (a, b) in bounds.items()
    }
    instance = Instance.from_dict({"residents": lists, "hospitals": hospitals})

    choices = layout(rng, lists, places, said)
    header, is_low = rng.choice([(said.marks, False), (said.class_rank, True)])
    marks = {name: n + 1 if is_low else 90 - 3 * n for n, name in enumerate(merit)}
    rankings = {said.who: people, one_of(rng, header): [marks[name] for name in people]}
    rankings |= decoys(rng, people, said, [2, 4, 5])
    quotas = {said.what: places} | {
        h: [q[i] for q in bounds.values()]
        for i, h in enumerate(one_of(rng, said.quotas).split("/"))
    }
    quotas |= decoys(rng, places, said, [3, 6])
    return [rows_of(rng, columns) for columns in (choices, quotas, rankings)], instance


def counted(rng, said):
    """The wording of the n-th choice, from 0."""
    pattern, ordinals = one_of(rng, said.series), said.ordinals.split()
    forms = {"#": "123456", "＃": "１２３４５６", "%": "ABCDEF", "@": ordinals}
    return lambda n: "".join(forms[c][n] if c in forms else c for c in pattern)


def wide(rng, lists, places, said):
    heading, columns = counted(rng, said), {said.who: list(lists)}
    for n in range(max(map(len, lists.values()))):
        columns[heading(n)] = [own[n][0] if n < len(own) else "" for own in lists.values()]
    if rng.random() < 0.4:
        columns[one_of(rng, said.unwanted)] = [rng.choice(places) for _ in lists]
    return columns | about_people(rng, lists, said)


def one_cell(rng, lists, _places, said):
    form = rng.choice(["{};", "{{{}}} "])
    cells = ["".join(form.format(tie[0]) for tie in own) for own in lists.values()]
    columns = {said.who: list(lists), said.ranks.split("|")[0]: cells}
    return columns | about_people(rng, lists, said)


def ticks(rng, lists, places, said):
    if rng.random() < 0.5:
        yes, no = one_of(rng, said.yes_and_no).split("/")
        boxes = {h: [yes if h in own[0] else no for own in lists.values()] for h in places}
    else:
        boxes = {one_of(rng, said.ticks): [", ".join(own[0]) for own in lists.values()]}
    return {said.who: list(lists)} | boxes | about_people(rng, lists, said)


def long(rng, lists, _places, said):
    values = rng.choice(["ranks", "scores"])
    rows = [(r, *entry) for r, own in lists.items() for entry in numbers(own, values).items()]
    header = (said.who, said.what, one_of(rng, getattr(said, values)))
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    extra = {
        h: dict(zip(lists, cells, strict=True))
        for h, cells in about_people(rng, lists, said).items()
    }
    return columns | {h: [cells[name] for name in columns[said.who]] for h, cells in extra.items()}


def matrix(rng, lists, places, said):
    values, frame = rng.choice(["ranks", "scores"]), rng.choice(FRAMES)
    question, label = one_of(rng, getattr(said, values)), str
    if values == "ranks" and rng.random() < 0.4:
        nth = counted(rng, said._replace(series=said.series.split("|")[0]))
        frame, label = rng.choice([frame, "{1}"]), lambda n: nth(n - 1)
    rows = [numbers(own, values) for own in lists.values()]
    grid = {
        frame.format(question, h): [label(row[h]) if h in row else "" for row in rows]
        for h in places
    }
    return {said.who: list(lists)} | grid | about_people(rng, lists, said)


def numbers(ranking, values):
    return {h: n + 1 if values == "ranks" else 9 - n for n, tie in enumerate(ranking) for h in tie}


def about_people(rng, lists, said):
    return decoys(rng, list(lists), said, range(5))


def decoys(rng, names, said, kinds):
    makers = [
        lambda n: f"2026-03-{n + 10} 10:00",
        lambda n: f"u{n}@example.org",
        lambda _: rng.choice([2, 3, 4]),
        lambda _: rng.choice(["", "none, thanks", "see my first mail"]),
        lambda _: rng.choice(["BSc", "MEng"]),
        lambda n: 240100 + 7 * n,
        lambda n: 101 + n,
    ]
    chosen, headers = [kind for kind in kinds if rng.random() < 0.3], said.decoys.split("|")
    return {headers[kind]: [makers[kind](n) for n in range(len(names))] for kind in chosen}


def rows_of(rng, columns):
    order = list(columns)
    if rng.random() < 0.6:
        rng.shuffle(order)
    return [order, *map(list, zip(*(columns[header] for header in order), strict=True))]
