# What task tables call things, by language: section, meaning, and its spellings in order of preference.
# Case, accents, spaces and most punctuation do not matter. Where languages disagree on a word, the language of a
# table's headings decides, and else the one that stands first here.

English:
  headings:
    id: "task id, activity id, issue key, task no, task number, activity no, task nr, tid, no, nr, number, #, task #,
      code, task code, activity code, key, ref, item no, row, row id, s/n, sr no, sl no"
    unique_id: unique id, uid, issue id, guid
    outline: outline number, wbs, wbs id, wbs / id, wbs code, wbs number, wbs no
    level: outline level, level, indent, indent level, hierarchy level, wbs level
    summary: is summary, summary task
    parent: parent key, parent id, parent task, parent task id, parent issue, summary task, epic link
    milestone: is milestone
    kind: activity type, task type, type, issue type
    name: task name, activity name, title, task title, summary, job name, item name, subject
    task: activity, tasks, activities, job, work item, work package, step, item, operation, action, deliverable, milestone
    description: task description, activity description
    group: phase, stage, section, subtask, sub task, sub subtask, level
    duration: days, working days, work days, business days, calendar days, dur, original duration, planned duration,
      at completion duration, estimated duration, est duration, expected duration, task duration, activity duration,
      length, expected time, expected, weeks, months, minutes, time needed, time required, time, estimate, estimated,
      hours, hrs
    unit: units, duration unit, duration units, time unit, uom
    work: budgeted units, budgeted labor units, original estimate, effort, estimated effort, man hours,
      person hours, man days, person days
    start: start date, begin date, begin, planned start, planned start date, scheduled start, starts, start time,
      start on, custom field (start date), target start, from
    finish: finish date, end date, end, planned finish, planned end, planned finish date, planned end date,
      scheduled finish, ends, end time, finish time, target end, until, to
    dates: timeline, date range, date, when
    due: due date, deadline, due on, due by, target date
    after: predecessors, predecessor, predecessor details, predecessor ids, predecessor id, predecessor task ids,
      predecessor tasks, immediate predecessors, immediate predecessor, preds, pred, depends on, dependent on, depends,
      dependencies, dependency, preceded by, preceding activity, preceding activities, prerequisites, prerequisite,
      blocked by, is blocked by, waits for, waiting on, follows, inward issue link (blocks)
    before: successors, successor, successor details, successor ids, successor id, immediate successors, needed by,
      blocks, blocking, followed by, precedes, outward issue link (blocks)
    link_type: dependency type, relationship type, relation type, predecessor type, relationship, relation, link, type
    lag: time lag, lags, lag time, lead/lag, lag/lead
    lead: lead days
    people: resource names, resource name, resources, resource, assignee, assignees, assigned to, assigned,
      assigned resources, who, people, person, workers, worker, staff, crew, trade, owner, owners, task owner,
      responsible, person responsible, responsibility, coordinator, team, role, resource ids, resource initials
    assignments: resource assignments
    load: units, assignment units, allocation, resource units, resource quantity, resource amount, team size, crew size
    min_team: min people, min crew, min staff, minimum team, minimum people, smallest team, min team size, min units
    max_team: max people, max crew, max staff, maximum team, maximum people, largest team, max team size, max units
    split: can split, may split, splittable, interruptible, can be split, can be interrupted
    changeover: changeover time, setup time
    progress: "% complete, percent complete, percent, % done, % completed, complete, completed, completion, done, finished,
      activity % complete, duration % complete, percent done, progress %, % progress, %, status, activity status,
      task status, state"
    started: actual start, actual start date, started at, started on, date started
    finished: actual finish, actual finish date, actual end, actual end date, completed at, completed on, completed,
      date completed, resolved
    remaining: remaining duration
    remaining_work: remaining estimate
    spent: actual duration, actual work, time spent, actual
    constraint: constraint type, primary constraint, secondary constraint
    constraint_date: primary constraint date, secondary constraint date
    release: release date, earliest start, not before, start no earlier than, start on or after, available from
    start_at: must start on, fixed start
    finish_by: finish no later than, must finish by, hard deadline
    active: is active, enabled
    inactive: cancelled, canceled
    mode: task mode
    priority: prio, importance, leveling priority
    calendar: task calendar, calendar name
    project: project id, project name
    sigma: σ, std dev, stdev, standard deviation
    optimistic: optimistic time, optimistic duration, optimistic estimate, best case, min duration, minimum duration
    likely: most likely, most likely time, most likely duration, most likely estimate, most probable, realistic
    pessimistic: pessimistic time, pessimistic duration, pessimistic estimate, worst case, max duration, maximum duration
    cost: fixed cost
    needs: skills needed, required skills, skills
    skills: skill, skills needed, required skills
    # Computed by the tool that wrote the table, or of no weight for a plan.
    other: early start, early finish, late start, late finish, es, ef, ls, lf, slack, float, total slack, free slack,
      total float, free float, critical, baseline start, baseline finish, baseline duration, bl project start,
      bl project finish, variance, created, created at, updated, modified, last modified, last viewed, created by,
      modified by, reporter, creator, watchers, comment, assignee email, assignee id, status category,
      status category changed, resolution, work ratio, delete this row, wbs name, category,
      section/column, tags, labels, sprint, color, colour, task color, web link, indicators, parent summary, buffer
  side_headings:
    id: "no, nr, number, #, code, key, ref, resource id, resource, worker, employee, person, project, calendar, mode"
    name: resource name, project name, title
    capacity: available, availability, units, max units, maximum units, max units/time, amount, quantity, count, limit
    rate: standard rate, std rate
    kind: type, resource type
    calendar: base calendar
    away: leave, absent, absences, vacation, holidays, days off, unavailable
    release: release date
    skills: skill
    task: task id, activity id, task name, activity name, activity
    resource: resource name, resource id, resource names
    load: units, assignment units, allocation, amount
    predecessor: predecessor id, predecessors, pred, from, source
    successor: successor id, successors, succ, to, target, task, task id, activity id
    link_type: type, relationship type, dependency type, relationship
    until: to
    changeover: changeover time, setup time
    duration: days, hours, weeks
  risk_headings:
    id: "risk id, risk no, no, nr, number, #, code, key, ref"
    name: risk, risk name, title, event, description, risk description
    chance: probability, likelihood, prob, probability %, likelihood %, chance %
    factor: multiplier, duration factor
    adds: delay, extra time, added time, time impact, schedule impact, days, extra days
    cost: extra cost, added cost, cost impact
    tasks: task, affects, affected tasks, tasks affected, task ids, task id, activities, activity, activity id
  backlog_headings:  # of a Jira export that is read with --people
    id: issue key, key, work item key
    number: issue id, work item id
    name: summary
    parent: parent key, parent id, custom field (epic link)
    effort: original estimate
    remaining: remaining estimate
    spent: time spent
    status: status category
    finished: resolved
    start: custom field (start date), start date
    due: due date
    after: inward issue link (blocks), inward work item link (blocks)
    before: outward issue link (blocks), outward work item link (blocks)
    components: component/s
    staff: assignee
  settings:
    calendar.start: start date, project start, project start date
    calendar.week: working days
    now: status date, data date
  deadlines:
    deadline: stichtag, frist, échéance, fecha límite
  sheets:
    tasks: task, task list, task table, activities
    resources: resource, resource table, resource sheet, capacities
    workers: people, staff, employees, team
    employees: people, staff, workers, team
    assignments: assignment, assignment table
    links: dependencies, relationships, predecessors, taskpred
    holidays: days off, public holidays
    risks: risk, risk register, risk log
    settings: setting, options
  units:
    minute: m, min, mins, minutes
    hour: h, hr, hrs, hours, man hours, person hours
    day: d, dy, dys, days, wd, workday, workdays, working day, working days, business day, business days, man days,
      person days
    week: w, wk, wks, weeks
    month: mo, mon, mons, mth, mths, months
    year: y, yr, yrs, years
    period: periods
    eminute: em, emin, emins, eminutes
    ehour: eh, ehr, ehrs, ehours, elapsed hours
    eday: ed, edy, edays, cd, calendar day, calendar days, cal days, elapsed day, elapsed days, calendar, elapsed
    eweek: ew, ewk, ewks, eweeks, calendar weeks, elapsed weeks
    emonth: emo, emon, emons, emonths, calendar months
  links:
    FS: finish to start, finish start, end to start, pr_fs
    SS: start to start, start start, pr_ss
    FF: finish to finish, finish finish, end to end, pr_ff
    SF: start to finish, start finish, start to end, pr_sf
  constraints:
    none: as soon as possible, asap
    late: as late as possible, alap
    start from: start no earlier than, start on or after, snet
    start by: start no later than, start on or before, snlt
    start on: must start on, mandatory start, mso
    finish from: finish no earlier than, finish on or after, fnet
    finish by: finish no later than, finish on or before, fnlt
    finish on: must finish on, mandatory finish, mfo
  truths:
    "yes": y, true, x, 1, ✓, ✔, ☑, active
    "no": n, false, 0, ☐, inactive
  states:
    waiting: not started, not yet started, to do, open, new, backlog, planned, pending, future, future task, upcoming,
      scheduled, ready, blocked, on hold, selected for development, reopened, incomplete, not done
    started: in progress, under way, ongoing, doing, wip, in review, review, testing, in testing, working on it,
      in development, active
    done: complete, completed, finished, closed, resolved
    cancelled: canceled, dropped, won't do, won't fix, rejected, inactive
  priorities:
    "3": blocker, critical, urgent, immediate
    "2": highest, very high, top
    "1": high, higher, major, important, h
    "0": normal, medium, med, standard, m
    "-1": low, lower, minor, l
    "-2": lowest, very low, trivial
  kinds:
    milestone: start milestone, finish milestone
    summary: wbs summary, summary task
    hammock: level of effort
    material: cost
    manual: manually scheduled
    standard: default, project calendar
  people:
    everyone: all, everybody, both, whole team, entire team, all hands, all staff
    nobody: unassigned, tbd, tba, tbc, no one, ?
    # Words that show a column to be about people: in its heading, or in its cells.
    worker: workers, crew, crews, staff, people, person, persons, men, manpower, headcount, team, labour, labor,
      labourer, laborer, resource, resources, fte, who, whom, by, lead, owner, assignee, assigned, responsible, engineer,
      developer, designer, tester, analyst, writer, editor, manager, architect, fitter, welder, electrician, plumber,
      carpenter, painter, mason, bricklayer, roofer, mechanic, technician, operator, driver, mover, inspector,
      surveyor, foreman, contractor, builder, installer, programmer, performer, employee, dev, qa, backend,
      frontend
    given name: alice, bob, carol, dave, david, ann, anna, anne, ben, john, jane, mary, maria, james, peter, paul, tom,
      sam, sara, sarah, mike, michael, chris, emma, lisa, laura, alex, daniel, kim, lee, li, wei, ali, ahmed, raj, priya,
      jose, juan, carlos, ana, hans, jan, eva, joe, kate, susan, robert, thomas, omar
  joints: {or: or, and: "with, plus"}  # between two people
  # Single words in a heading that is not known as a whole.
  clues:
    link: after, before, follow, following, precede, preceding, previous, prior, next, depend, dependent, dependency,
      predecessor, successor, wait, waiting, need, require, block, blocked, blocker
    lag: delay, offset, gap, overlap, wait, waiting
    limit: earliest, latest, must, constraint, deadline, available, until, before, fixed
    progress: "%, percent, pct, complete, completed, done, finished, status, actual, started"
    active: include, included, enabled, scope, skip, exclude, excluded
    amount: quantity, qty, count, size
    harmless: cost, price, rate, budget, margin, tax, discount, probability, likelihood, confidence, risk, weight, weightage,
      point, score, baseline, bl, created, updated, modified, changed, viewed, response, note, comment, remark,
      description, category, type, kind, class, location, area, zone, room, floor, site, building, colour, color, tag,
      label, version, component, module, epic, theme, section, client, customer, supplier, vendor, material, email, url,
      approved, reported, requested, currency, language, country, city, environment
  phrases:
    link: after, follows, follow, depends on, needs, requires, waits for, wait for, blocked by, before
    date: not before, no earlier than, no later than, not until, must start on, must finish by, must start, must finish
  totals:
    total: totals, sum, grand total
  months: january, february, march, april, may, june, july, august, september, october, november, december
  weekdays: monday, tuesday, wednesday, thursday, friday, saturday, sunday

German:
  joints: {or: oder, and: mit}
  headings:
    id: nummer, vorgangsnummer, vorgangsnr, lfd nr
    unique_id: einmalige nr
    outline: gliederungsnr, gliederungsnummer, psp, psp-code
    level: gliederungsebene, ebene
    summary: sammelvorgang
    milestone: meilenstein
    name: vorgangsname, bezeichnung
    task: vorgang, aufgabe, tätigkeit, arbeitspaket
    description: beschreibung
    duration: dauer, tage, arbeitstage, kalendertage, wochen
    unit: einheit
    work: arbeit, aufwand, stunden
    start: anfang, beginn, startdatum, anfangsdatum, starttermin
    finish: ende, enddatum, endtermin, fertig stellen
    due: stichtag, frist, fällig
    after: vorgänger, folgt, folgt auf, abhängig von
    before: nachfolger
    people: ressourcennamen, ressourcen, ressource, verantwortlich, zuständig, bearbeiter, mitarbeiter, wer
    progress: "fortschritt, % abgeschlossen, erledigt"
    started: aktueller anfang, ist-anfang, tatsächlicher anfang
    finished: aktuelles ende, ist-ende, tatsächliches ende
    remaining: verbleibende dauer, restdauer
    constraint: einschränkungsart
    constraint_date: einschränkungstermin
    active: aktiv
    mode: vorgangsmodus
    priority: priorität
    project: projekt
    cost: kosten
  side_headings: {capacity: "kapazität, max einheiten", kind: art, task: vorgangsname, resource: ressourcenname, load: einheiten}
  sheets: {tasks: "vorgänge, vorgang_tabelle", resources: "ressourcen, ressource_tabelle", assignments: "zuordnungen, zuordnung_tabelle", holidays: feiertage}
  units: {minute: "minute, minuten", hour: "std, stunde, stunden", day: "t, tag, tage, tagen, at, arbeitstag, arbeitstage",
    week: "wo, woche, wochen", month: "monat, monate", year: "jahr, jahre", ehour: fstd,
    eday: "ft, ftag, ftage, kt, kalendertag, kalendertage", eweek: "fw, fwoche, fwochen"}
  links: {FS: ea, SS: aa, FF: ee, SF: ae}
  constraints: {none: so früh wie möglich, late: so spät wie möglich, start from: anfang nicht früher als,
    start by: anfang nicht später als, start on: muss anfangen am, finish from: ende nicht früher als,
    finish by: ende nicht später als, finish on: muss enden am}
  truths: {"yes": "ja, wahr", "no": "nein, falsch"}
  states: {waiting: "offen, nicht begonnen, geplant", started: "in arbeit, in bearbeitung, begonnen, läuft", done: "erledigt, fertig, abgeschlossen"}
  priorities: {"3": "dringend, kritisch", "1": hoch, "0": mittel, "-1": "niedrig, gering"}
  kinds: {milestone: meilenstein, manual: manuell geplant, material: kosten}
  people: {everyone: "alle, beide"}
  totals: {total: "summe, gesamt"}
  months: januar, februar, märz mrz, april, mai, juni, juli, august, september, oktober, november, dezember
  weekdays: montag, dienstag, mittwoch, donnerstag, freitag, samstag, sonntag

French:
  joints: {or: ou, and: avec}
  headings:
    id: n°, numéro, jalon
    outline: numéro hiérarchique
    level: niveau hiérarchique, niveau
    summary: récapitulative
    milestone: jalon
    name: nom, nom de la tâche, libellé
    task: tâche, tâches, activité
    duration: durée, jours
    unit: unité
    work: travail, charge
    start: début, date de début
    finish: fin, date de fin
    due: échéance
    after: prédécesseurs, prédécesseur, dépendance, dépendances, antécédents, antériorités, dépend de
    before: successeurs, successeur
    people: noms des ressources, noms ressources, ressources, responsable
    progress: "% achevé, avancée, avancement, statut, état"
    started: début réel
    finished: fin réelle
    constraint: type de contrainte
    constraint_date: date de contrainte
    active: actif
    priority: priorité
    project: projet
  units: {hour: "heure, heures", day: "j, jr, jrs, jour, jours, jours ouvrés", week: "s, sm, sem, semaine, semaines", month: mois,
    year: "an, ans", eday: "je, jours écoulés, jours calendaires"}
  links: {FS: fd, SS: dd, SF: df}
  constraints: {none: dès que possible, late: le plus tard possible, start from: début au plus tôt le,
    start by: début au plus tard le, start on: doit commencer le, finish from: fin au plus tôt le,
    finish by: fin au plus tard le, finish on: doit finir le}
  truths: {"yes": "oui, vrai", "no": "non, faux"}
  states: {waiting: "à faire, non commencé", started: en cours, done: "terminé, terminée, fait, achevé"}
  priorities: {"1": "haute, élevée", "0": "moyenne, normale", "-1": "basse, faible"}
  people: {everyone: "tous, tout le monde, les deux"}
  months: janvier, février, mars, avril, mai, juin, juillet, août, septembre, octobre, novembre, décembre
  weekdays: lundi, mardi, mercredi, jeudi, vendredi, samedi, dimanche

Spanish:
  joints: {or: "o, u", and: "y, con"}
  headings:
    id: nodo, código, número
    outline: número de esquema, edt
    level: nivel de esquema, nivel
    summary: resumen
    milestone: hito
    name: nombre, nombre de tarea, nombre de la tarea
    task: tarea, tareas, actividad, actividades
    description: descripción
    duration: duración, duraciones, días
    unit: unidad
    work: trabajo, horas
    start: comienzo, inicio, fecha de inicio, fecha inicio
    finish: fin, terminado, fecha de fin, fecha fin
    due: fecha límite
    after: predecesoras, predecesora, predecesores, predecesor, antecesores, dependencias, depende de, precedentes
    before: sucesoras, sucesores
    people: nombres de recursos, nombres de los recursos, recursos, recurso, responsable
    progress: "% completado, progreso, avance, estado, terminado"
    started: comienzo real
    finished: fin real
    constraint: tipo de restricción
    constraint_date: fecha de restricción
    active: activo
    priority: prioridad
    project: proyecto
  units: {minute: "minuto, minutos", hour: "hora, horas", day: "día, días, días hábiles", week: "s, sem, sems, semana, semanas",
    month: "mes, meses", year: "año, años", eday: "edía, edías, díat, díast, días naturales"}
  links: {FS: fc, SS: cc, SF: cf}
  constraints: {none: lo antes posible, late: lo más tarde posible, start from: no comenzar antes del,
    start by: no comenzar después del, start on: debe comenzar el, finish from: no finalizar antes del,
    finish by: no finalizar después del, finish on: debe finalizar el}
  truths: {"yes": "sí, verdadero", "no": falso}
  states: {waiting: "pendiente, no iniciada, no iniciado", started: "en curso, en progreso", done: "completado, completada, terminado, terminada, hecho"}
  priorities: {"3": urgente, "1": alta, "0": media, "-1": baja}
  people: {everyone: "todos, ambos"}
  months: enero, febrero, marzo, abril, mayo, junio, julio, agosto, septiembre, octubre, noviembre, diciembre
  weekdays: lunes, martes, miércoles, jueves, viernes, sábado, domingo

Portuguese:
  joints: {or: ou, and: "e, com"}
  headings:
    outline: índice, eap
    level: nível de esboço, nível da estrutura de tópicos
    milestone: marco
    name: nome, nome da tarefa
    task: tarefa, atividade
    description: descrição
    duration: duração
    work: trabalho
    start: início, data inicial, data de início
    finish: fim, término, data final, data de término
    after: predecessoras, predecessores, antecessores
    before: sucessores, sucessoras
    people: nomes dos recursos, responsável
    progress: "% completo, % concluída, concluído, progresso"
    active: ativo
    priority: prioridade
    project: projeto
  units: {day: dias úteis, week: s, eday: "dias corridos, diasd"}
  links: {FS: ti, SS: ii, FF: tt, SF: it}
  truths: {"yes": "sim, verdadeiro", "no": não}
  states: {waiting: "a fazer, não iniciada, pendente", started: em andamento, done: "concluído, concluída"}
  priorities: {"-1": baixa}
  months: janeiro, fevereiro, março, abril, maio, junho, julho, agosto, setembro, outubro, novembro, dezembro
  weekdays: segunda, terça, quarta, quinta, sexta, sábado, domingo

Italian:
  joints: {or: "o, oppure", and: e}
  headings:
    outline: numero dello schema
    level: livello struttura
    name: nome, nome attività
    task: attività
    description: descrizione
    duration: durata, giorni
    work: lavoro
    start: inizio, data inizio, data di inizio
    finish: fine, data fine, data di fine
    after: predecessori
    before: successori
    people: nomi risorse, risorse, responsabile
    progress: "completamento, % completamento, stato"
    priority: priorità
    project: progetto
  units: {minute: minuti, hour: "o, ora, ore", day: "g, gg, giorno, giorni", week: "s, sett, settimana, settimane",
    month: "m, mese, mesi", eday: gt}
  links: {FS: fi, SS: ii, SF: if}
  truths: {"yes": vero}
  states: {waiting: da fare, started: in corso, done: "completato, completata"}
  priorities: {"-1": bassa}
  people: {everyone: "tutti, entrambi"}
  months: gennaio, febbraio, marzo, aprile, maggio, giugno, luglio, agosto, settembre, ottobre, novembre, dicembre
  weekdays: lunedì, martedì, mercoledì, giovedì, venerdì, sabato, domenica

Dutch:
  joints: {or: of, and: "en, met"}
  headings:
    outline: overzichtsnummer
    level: overzichtsniveau
    milestone: mijlpaal
    name: naam, taaknaam
    task: taak, activiteit
    description: omschrijving
    duration: duur, dagen
    work: werk
    start: begindatum
    finish: einde, einddatum
    after: voorgangers, voorgaande, voorafgaande taken
    before: opvolgers, opvolgende taken
    people: resource namen, personen
    progress: "% gereed, % voltooid, voortgang"
    priority: prioriteit
  units: {hour: "u, uur, uren", day: "dag, dagen, werkdagen", week: weken, month: "mnd, maand, maanden", eday: kalenderdagen}
  links: {FS: eb, SS: bb, FF: ee, SF: be}
  truths: {"yes": waar, "no": "nee, onwaar"}
  states: {waiting: niet gestart, started: bezig, done: "gereed, voltooid, klaar"}
  priorities: {"1": hoog, "-1": laag}
  people: {everyone: "iedereen, allen"}
  months: januari, februari, maart mrt, april, mei, juni, juli, augustus, september, oktober, november, december
  weekdays: maandag, dinsdag, woensdag, donderdag, vrijdag, zaterdag, zondag

Swedish:
  joints: {or: eller, and: och}
  headings: {name: "aktivitetsnamn, namn", duration: varaktighet, finish: "slut, slutdatum",
    after: "föregående, föregående aktiviteter", before: efterföljande, people: "resursnamn, resurser"}
  units: {hour: "t, tim, timme, timmar", day: "dag, dagar", week: "v, vecka, veckor"}
  links: {FS: as, FF: aa, SF: sa}
  truths: {"no": nej}

Polish:
  joints: {or: "lub, albo", and: "i, oraz"}
  headings:
    id: lp
    outline: numer w konspekcie
    level: poziom konspektu
    name: nazwa zadania, nazwa
    task: zadanie
    duration: czas trwania
    work: praca
    start: data rozpoczęcia, rozpoczęcie
    finish: data zakończenia, zakończenie
    after: poprzednicy, poprzedniki
    before: następniki
    people: osoby, nazwy zasobów, zasoby
    progress: "% wykonania, postęp"
    priority: priorytet
  units: {hour: "g, godz, godziny, godzin", day: "dn, dni, dzień", week: "t, tydz, tyg, tydzień, tygodnie, tygodni", month: mies}
  links: {FS: zr, SS: rr, FF: zz, SF: rz}
  truths: {"yes": "tak, prawda", "no": "nie, fałsz"}
  people: {everyone: wszyscy}

Russian:
  joints: {or: или, and: и}
  headings:
    id: ид, номер
    outline: структурный номер, сдр
    level: уровень структуры
    milestone: веха
    name: название, название задачи, наименование, наименование работ
    task: задача, работа
    duration: длительность, продолжительность
    work: работа, трудозатраты
    start: начало, дата начала
    finish: окончание, дата окончания
    after: предшественники, предшествующие
    before: последующие, последователи
    people: название ресурса, названия ресурсов, ресурсы, исполнитель, ответственный
    progress: "% завершения, статус"
    priority: приоритет
    project: проект
  units: {minute: мин, hour: "ч, час, часа, часов", day: "д, дн, день, дня, дней, дни", week: "н, нед, неделя, недели, недель",
    month: "мес, месяц, месяца, месяцев", eday: "ад, адн, адней"}
  links: {FS: он, SS: нн, FF: оо, SF: но}
  truths: {"yes": "да, истина", "no": "нет, ложь"}
  states: {waiting: не начата, started: в работе, done: "завершена, завершено, готово"}
  priorities: {"1": высокий, "0": "средний, обычный", "-1": низкий}
  people: {everyone: все}
  totals: {total: итого}
  months: январь января, февраль февраля, март марта, апрель апреля, май мая, июнь июня, июль июля, август августа,
    сентябрь сентября, октябрь октября, ноябрь ноября, декабрь декабря
  weekdays: пн, вт, ср, чт, пт, сб, вс

Chinese:
  joints: {or: 或, and: 和}
  headings:
    id: 编号, 任务编号, 标识号, 序号
    outline: 大纲编号, 大纲数字
    level: 大纲级别
    milestone: 里程碑
    name: 名称, 任务名称, 工作名称
    task: 任务
    duration: 工期, 持续时间, 持续
    work: 工时
    start: 开始时间, 开始日期, 开始
    finish: 完成时间, 结束日期, 结束时间, 完成日期
    after: 前置任务, 紧前工作, 紧前任务
    before: 后续任务, 紧后工作
    people: 资源名称, 资源, 负责人
    progress: 完成百分比, 进度, 状态
    priority: 优先级
    project: 项目
    sigma: 标准差
  side_headings: {id: "编号, 资源", name: "名称, 资源名称", capacity: "数量, 容量, 最大单位"}
  sheets: {tasks: 任务, resources: 资源, workers: 人员, employees: 人员, settings: 设置}
  units: {minute: 分钟, hour: "小时, 工时, 个工时", day: "天, 日, 工作日, 个工作日", week: 周, month: "月, 个月"}
  truths: {"yes": 是, "no": 否}
  states: {waiting: 未开始, started: 进行中, done: "已完成, 完成"}
  priorities: {"1": 高, "0": 中, "-1": 低}
  people: {everyone: "全体, 所有人"}
  totals: {total: "合计, 总计"}

Japanese:
  joints: {or: または}
  headings:
    id: 番号
    outline: アウトライン番号
    level: アウトライン レベル
    milestone: マイルストーン
    name: 名前, タスク名, 作業名
    task: タスク, 作業
    duration: 期間, 日数, 所要日数
    work: 作業時間, 工数
    start: 開始, 開始日
    finish: 終了, 終了日
    after: 先行タスク, 先行, 依存, 先行作業
    before: 後続, 後続タスク
    people: リソース名, リソース, 担当者, 担当
    progress: 達成率, 進捗度, 進捗率, 進捗, 状態
    priority: 優先度
  units: {minute: 分, hour: 時間, day: "日間, 人日", week: "週, 週間", month: "か月, ヶ月"}
  truths: {"yes": はい, "no": いいえ}
  states: {waiting: 未着手, started: "進行中, 作業中", done: 完了}
  people: {everyone: 全員}
  totals: {total: 合計}

Korean:
  joints: {or: 또는}
  headings:
    id: 번호
    outline: 개요 번호
    level: 개요 수준
    milestone: 마일스톤
    name: 이름, 작업 이름, 작업명
    task: 작업
    duration: 기간
    start: 시작일, 시작, 시작 날짜
    finish: 종료일, 완료 날짜, 종료
    after: 선행 작업
    before: 후속 작업
    people: 자원, 자원 이름, 담당자
    progress: 완료, 완료율, 진행률
    priority: 우선 순위
  units: {minute: 분, hour: 시간, day: 일, week: 주, month: 개월}
  truths: {"yes": 예, "no": "아니요, 아니오"}
  states: {waiting: 대기, started: 진행 중, done: 완료}
  people: {everyone: 전원}
