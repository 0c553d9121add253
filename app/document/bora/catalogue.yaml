# The factor list follows BORA (Aven, Sklet and Vinnem, 2006), plus the factors of the heater study.
# The score descriptions are model-written starting points, not validated by experts, to be adapted to each site.
general:
  en:
    A: Matches the best in the industry, with records and independent checks confirming it year after year.
    B: Better than at most comparable sites, with the few weaknesses found early and promptly corrected.
    C: 'Typical of the industry: requirements are generally met, with occasional lapses corrected in time.'
    D: 'Somewhat below comparable sites: the same weaknesses recur and corrective actions often run late.'
    E: 'Well below comparable sites: serious weaknesses are widespread and only addressed after an incident.'
    F: 'Among the worst in the industry: basic requirements go unmet and nobody acts, even after incidents.'
  fr:
    A: Au meilleur niveau du secteur, ce que confirment chaque année les enregistrements et des contrôles indépendants.
    B: 'Mieux que sur la plupart des sites comparables : les rares faiblesses sont vite repérées et corrigées.'
    C: 'Dans la moyenne du secteur : exigences globalement respectées, avec quelques écarts qui finissent par être corrigés.'
    D: 'Un peu en deçà des sites comparables : les mêmes faiblesses reviennent et les corrections tardent.'
    E: 'Nettement en deçà des sites comparables : faiblesses graves et répandues, traitées seulement après un incident.'
    F: 'Parmi les pires du secteur : exigences de base non respectées, sans réaction même après un incident.'
factors:
  - id: competence
    group: personnel
    en:
      name: Competence
      scale:
        A: Everyone is experienced and reassessed in practice each year, including drills on rare and emergency situations.
        B: Everyone has passed a practical assessment for the task, and refresher training is up to date.
        C: Staff hold the required qualifications and know routine work, but seldom practise abnormal situations.
        D: Refresher training is often overdue, and teams rely on one or two experienced people.
        E: Newcomers work alone before being assessed, and errors from lack of knowledge keep recurring.
        F: Untrained people routinely do critical work and cannot explain its main hazards.
    fr:
      name: Compétence
      scale:
        A: Tous sont expérimentés et réévalués chaque année en pratique, y compris sur les situations rares et d’urgence.
        B: Tous ont réussi une évaluation pratique sur la tâche, et les recyclages sont à jour.
        C: Le personnel est habilité et maîtrise le travail courant, mais s’exerce peu aux situations anormales.
        D: Les recyclages sont souvent en retard, et les équipes reposent sur une ou deux personnes expérimentées.
        E: Les nouveaux travaillent seuls avant toute évaluation, et les erreurs par méconnaissance se répètent.
        F: Des personnes non formées réalisent couramment des tâches critiques sans pouvoir en expliquer les principaux dangers.
  - id: workload
    group: personnel
    en:
      name: Workload and stress
      scale:
        A: Staffing is proven by exercise to cope with emergencies, and workload and stress are regularly reviewed.
        B: Peaks are anticipated and extra staff provided, so people rarely juggle critical tasks.
        C: Workload is manageable on normal days, but people are stretched during disruptions and major works.
        D: Vacancies or absences overload the team most weeks, and secondary duties get postponed.
        E: Overload is daily, safety checks are sometimes dropped, and stress-related absence is rising.
        F: Staff are permanently overwhelmed, and critical duties go undone even in normal operation.
    fr:
      name: Charge de travail et stress
      scale:
        A: Des exercices prouvent que l’effectif suffit en urgence ; charge et stress sont régulièrement évalués.
        B: Les pics sont anticipés et couverts par des renforts ; les tâches critiques se cumulent rarement.
        C: La charge est supportable en temps normal, mais tendue lors des perturbations et des grands travaux.
        D: Postes vacants ou absences surchargent l’équipe presque chaque semaine, et les tâches secondaires sont reportées.
        E: La surcharge est quotidienne, des contrôles de sécurité sont parfois omis et les arrêts pour stress augmentent.
        F: Le personnel est débordé en permanence ; des tâches critiques restent inexécutées même en exploitation normale.
  - id: environment
    group: personnel
    en:
      name: Working environment
      scale:
        A: Lighting, noise and temperature are designed around the task, and measurements confirm comfort in all seasons.
        B: Work areas are well lit and sheltered, and reported discomforts are quickly put right.
        C: Conditions meet legal limits, though some areas are noisy, hot or exposed to the weather.
        D: Noise, poor light or temperature regularly hinder the work, and complaints stay open for months.
        E: Exposure limits are often exceeded, and people hurry their tasks to get out of the area.
        F: People can barely see, hear or remain at the workplace, and no protection is provided.
    fr:
      name: Environnement de travail
      scale:
        A: Éclairage, bruit et température sont adaptés à la tâche ; des mesures confirment le confort en toute saison.
        B: Les zones de travail sont bien éclairées et abritées, et les gênes signalées vite supprimées.
        C: Les limites réglementaires sont respectées, malgré quelques zones bruyantes, chaudes ou exposées aux intempéries.
        D: Bruit, éclairage insuffisant ou température gênent régulièrement le travail, et les plaintes attendent des mois.
        E: Les limites d’exposition sont souvent dépassées, et chacun écourte sa tâche pour quitter la zone.
        F: On peut à peine voir, entendre ou rester au poste, et aucune protection n’est fournie.
  - id: fatigue
    group: personnel
    en:
      name: Fatigue
      scale:
        A: Rosters are assessed for fatigue, actual hours are monitored, and tired staff are relieved without blame.
        B: Overtime is rare, rest periods are protected, and critical work is scheduled away from low-alertness hours.
        C: Rosters respect working-time limits, with some long shifts during major works or to cover absence.
        D: Overtime and call-outs cut into rest most months, and staff often mention being tired.
        E: Double shifts or long runs of nights are common, and rest limits are breached weekly.
        F: Hours are uncontrolled, and visibly exhausted people do critical work or fall asleep on duty.
    fr:
      name: Fatigue
      scale:
        A: Les roulements intègrent la fatigue, les heures réelles sont suivies et toute personne fatiguée est relevée sans reproche.
        B: Heures supplémentaires rares, repos préservés et travaux critiques planifiés hors des creux de vigilance.
        C: Les roulements respectent les durées légales, avec quelques postes prolongés lors de grands travaux ou d’absences.
        D: Heures supplémentaires et astreintes entament le repos presque chaque mois, et le personnel se dit souvent fatigué.
        E: Postes doublés ou longues séries de nuits sont courants ; le repos minimal est enfreint chaque semaine.
        F: Les horaires échappent à tout contrôle ; des personnes épuisées assurent des tâches critiques ou s’endorment au poste.
  - id: methodology
    group: task
    en:
      name: Methodology
      scale:
        A: The method comes from task analysis and field trials, and makes critical errors physically difficult.
        B: One proven method is used by all teams, with a check built into each critical step.
        C: A conventional method is used, relying on individual care and a final check to catch errors.
        D: The method varies between teams, and some variants leave out useful checks or cause rework.
        E: The method is known to be unsuitable and remains in use despite repeated defects.
        F: 'There is no method: the task is improvised each time and its result never verified.'
    fr:
      name: Méthode de travail
      scale:
        A: Issue d’une analyse de tâche et d’essais sur le terrain, la méthode intègre des détrompeurs aux étapes critiques.
        B: Toutes les équipes appliquent une même méthode éprouvée, avec un contrôle à chaque étape critique.
        C: La méthode est classique et compte sur l’attention de chacun et un contrôle final pour détecter les erreurs.
        D: La méthode varie selon les équipes ; certaines variantes omettent des contrôles utiles ou entraînent des reprises.
        E: La méthode, notoirement inadaptée, reste en usage malgré des malfaçons à répétition.
        F: 'Aucune méthode n’existe : la tâche est improvisée chaque fois et son résultat jamais vérifié.'
  - id: task-supervision
    group: task
    en:
      name: Task supervision
      scale:
        A: Every critical step has a hold point, witnessed and signed off by a competent, independent person.
        B: The supervisor briefs the team on site, visits during the job and inspects the finished work.
        C: The supervisor starts the job, stays reachable and spot-checks some of the finished work.
        D: The supervisor covers too many jobs and usually visits only when a problem is reported.
        E: The supervisor is hard to reach, and critical work is signed off without being seen.
        F: Nobody is in charge of the job, and nobody checks it before return to service.
    fr:
      name: Surveillance de la tâche
      scale:
        A: Chaque étape critique comporte un point d’arrêt, levé sur place par une personne compétente et indépendante.
        B: Le responsable donne les consignes sur place, passe pendant l’intervention et inspecte le travail terminé.
        C: Le responsable lance l’intervention, reste joignable et vérifie par sondage le travail terminé.
        D: Le responsable suit trop de chantiers et ne se déplace guère que sur signalement d’un problème.
        E: Le responsable est difficile à joindre, et des travaux critiques sont réceptionnés sans avoir été vus.
        F: Personne ne dirige l’intervention, et personne ne la vérifie avant la remise en service.
  - id: task-complexity
    group: task
    en:
      name: Task complexity
      scale:
        A: The task has a few obvious steps, needs no calculation, and any mistake shows immediately.
        B: The task follows a short, fixed sequence with few decisions and little to remember.
        C: The task has several stages and some familiar decisions, occasionally needing coordination with a colleague.
        D: The task has many similar steps in strict order, with calculations or conditions to remember.
        E: Several people must coordinate parallel steps and interpret ambiguous information, and mistakes easily go unnoticed.
        F: Interdependent steps change as work proceeds, and even specialists regularly lose track and make irreversible mistakes.
    fr:
      name: Complexité de la tâche
      scale:
        A: La tâche tient en quelques étapes évidentes, sans calcul, et toute erreur se voit immédiatement.
        B: La tâche suit une séquence courte et fixe, avec peu de décisions et peu à mémoriser.
        C: La tâche comporte plusieurs phases et quelques décisions habituelles, parfois en coordination avec un collègue.
        D: La tâche enchaîne de nombreuses étapes semblables dans un ordre strict, avec calculs ou conditions à retenir.
        E: Plusieurs personnes doivent coordonner des actions parallèles et interpréter des informations ambiguës ; les erreurs passent facilement inaperçues.
        F: Les étapes interdépendantes changent en cours de travail ; même les spécialistes commettent régulièrement des erreurs irréversibles.
  - id: time-pressure
    group: task
    en:
      name: Time pressure
      scale:
        A: Time allowed amply exceeds measured task duration, and records show deadlines giving way to safety.
        B: Schedules include a margin for surprises, and extra time is readily granted when requested.
        C: Time is sufficient when things go to plan, with some hurry before return to service.
        D: Schedules are often too tight, and teams give up breaks or preparation to finish.
        E: Most jobs are rushed, and checks are cut short under pressure to restore service.
        F: The task cannot be done properly in the time allowed, and skipping safety steps is expected.
    fr:
      name: Pression temporelle
      scale:
        A: Le temps alloué dépasse largement la durée mesurée, et l’historique montre que la sécurité prime sur les délais.
        B: Les plannings prévoient une marge pour les aléas, et un délai supplémentaire s’obtient facilement.
        C: Le temps suffit en l’absence d’aléa, avec une certaine hâte avant la remise en service.
        D: Les plannings sont souvent trop serrés ; les équipes sacrifient pauses ou préparation pour finir à temps.
        E: La plupart des travaux sont précipités, et les contrôles écourtés pour rétablir le service.
        F: Le délai rend impossible un travail correct, et sauter des étapes de sécurité est devenu la règle.
  - id: tools
    group: task
    en:
      name: Tools
      scale:
        A: Purpose-made, calibrated tools are at hand for every job and record critical values automatically.
        B: The right tools are reserved beforehand, checked before use and all within their calibration dates.
        C: Suitable standard tools are available and generally calibrated, though special ones sometimes involve a wait.
        D: Some tools are worn or overdue for calibration, and teams regularly borrow near equivalents.
        E: The right tools are often missing or damaged, so critical settings are made by feel.
        F: Makeshift or defective tools are the norm, and nothing is ever inspected or calibrated.
    fr:
      name: Outillage
      scale:
        A: Un outillage dédié et étalonné équipe chaque intervention et enregistre automatiquement les valeurs critiques.
        B: Les bons outils sont réservés à l’avance, vérifiés avant usage et tous à jour d’étalonnage.
        C: L’outillage courant est adapté et généralement étalonné, mais il faut parfois attendre les outils spéciaux.
        D: Certains outils sont usés ou en retard d’étalonnage, et les équipes empruntent régulièrement des équivalents approximatifs.
        E: Les bons outils sont souvent absents ou abîmés ; les réglages critiques se font au jugé.
        F: Les outils de fortune ou défectueux sont la norme, sans jamais aucune vérification ni étalonnage.
  - id: spares
    group: task
    en:
      name: Spares
      scale:
        A: All critical spares are stocked, traceable and maintained in storage, with obsolescence planned years ahead.
        B: Critical spares are identified and checked on receipt, and stock shortages rarely delay a repair.
        C: Common spares are in stock, while less usual ones take days or weeks to arrive.
        D: Stock records are unreliable, and missing or badly stored parts regularly delay repairs.
        E: Critical spares are often unavailable, so parts are reused or taken from other equipment.
        F: No critical spares are held, and unidentified or unsuitable parts are routinely fitted.
    fr:
      name: Pièces de rechange
      scale:
        A: Toutes les pièces critiques sont en stock, tracées et entretenues ; l’obsolescence est anticipée sur plusieurs années.
        B: Les pièces critiques sont identifiées et contrôlées à réception ; les ruptures retardent rarement une réparation.
        C: Les pièces courantes sont en stock ; les autres arrivent en quelques jours ou semaines.
        D: L’inventaire est peu fiable, et des pièces manquantes ou mal stockées retardent régulièrement les réparations.
        E: Les pièces critiques manquent souvent ; on en réutilise ou on en prélève sur d’autres équipements.
        F: Aucune pièce critique n’est stockée, et des pièces non identifiées ou inadaptées sont couramment montées.
  - id: design
    group: technical
    en:
      name: Equipment design
      scale:
        A: Equipment is fail-safe and error-tolerant, with ample margins and a long, documented record in this service.
        B: Equipment exceeds current standards and was selected for this duty using field reliability data.
        C: Equipment meets the standards of its time and suits the duty, with minor known weaknesses.
        D: Equipment has little margin for today’s duty, and design weaknesses require operating workarounds.
        E: Equipment sometimes runs beyond its design limits, and known design flaws cause repeated failures.
        F: Equipment is plainly unfit for the duty and fails to a dangerous state under normal conditions.
    fr:
      name: Conception des équipements
      scale:
        A: Le matériel, à sécurité positive et tolérant aux erreurs, offre de larges marges et un long retour d’expérience favorable.
        B: Le matériel dépasse les normes actuelles et a été choisi pour ce service sur données de fiabilité.
        C: Le matériel respecte les normes de son époque et convient au service, malgré de petites faiblesses connues.
        D: Le matériel a peu de marge pour le service actuel, et ses faiblesses imposent des palliatifs en exploitation.
        E: Le matériel dépasse parfois ses limites de conception, et des défauts connus provoquent des pannes répétées.
        F: Le matériel est manifestement impropre au service et subit des défaillances dangereuses en conditions normales.
  - id: materials
    group: technical
    en:
      name: Material properties
      scale:
        A: Materials are tested for all foreseeable conditions, fully traceable and positively identified when installed.
        B: Materials are chosen with margin for abnormal conditions, and certificates are checked for all critical parts.
        C: Standard materials suit normal service and age as expected, though some older certificates are missing.
        D: Some materials are marginal for present conditions, and seals, insulation or metal parts age early.
        E: Unsuitable or unverified materials are used in critical parts, with repeated cracking or premature breakdown.
        F: Materials known to be incompatible with the service remain in widespread use, even after ruptures.
    fr:
      name: Propriétés des matériaux
      scale:
        A: Les matériaux sont qualifiés pour toutes les conditions prévisibles, entièrement tracés et vérifiés par analyse au montage.
        B: Les matériaux offrent une marge en conditions anormales, et les certificats des pièces critiques sont tous vérifiés.
        C: Les matériaux courants conviennent au service normal et vieillissent comme prévu ; quelques anciens certificats manquent.
        D: Certains matériaux conviennent à peine aux conditions actuelles ; joints, isolants ou pièces métalliques vieillissent prématurément.
        E: Des matériaux inadaptés ou non vérifiés équipent des pièces critiques, avec fissurations ou dégradations répétées.
        F: Des matériaux notoirement incompatibles avec le service restent largement utilisés, même après des ruptures.
  - id: process-complexity
    group: technical
    en:
      name: Process complexity
      scale:
        A: The process has one stable operating mode and settles by itself after a disturbance.
        B: The process has few modes and interactions, and disturbances develop slowly and predictably.
        C: Several operating modes and interactions exist, well understood but needing close attention during transitions.
        D: Operating modes change frequently, and disturbances often spread to neighbouring units or sections.
        E: Tight coupling and narrow margins make disturbances spread within minutes, often surprising experienced operators.
        F: The process is unstable and poorly understood, and disturbances cascade faster than anyone can respond.
    fr:
      name: Complexité du procédé
      scale:
        A: Le procédé n’a qu’un mode de fonctionnement, stable, et revient seul à l’équilibre après une perturbation.
        B: Le procédé compte peu de modes et d’interactions ; les perturbations évoluent lentement et de façon prévisible.
        C: Il existe plusieurs modes et interactions, bien compris mais exigeant une attention soutenue pendant les transitoires.
        D: Les modes changent fréquemment, et les perturbations gagnent souvent les unités ou sections voisines.
        E: Couplages forts et marges étroites propagent les perturbations en quelques minutes, surprenant souvent les opérateurs expérimentés.
        F: Le procédé est instable et mal compris ; les perturbations s’enchaînent trop vite pour que quiconque réagisse.
  - id: hmi
    group: technical
    en:
      name: Human-machine interface
      scale:
        A: Displays and controls are tested with users, and alarms remain few and prioritised even during upsets.
        B: Displays and labels are clear and consistent, and nuisance alarms are regularly reviewed and removed.
        C: Displays and labels serve routine work well, with some standing alarms and bursts during upsets.
        D: Displays are cluttered or inconsistent, nuisance alarms occur every shift, and operators add handwritten labels.
        E: Controls are easily confused, and alarms are so frequent that operators acknowledge them unread.
        F: Displays and labels mislead, and critical alarms are silenced or lost in a permanent flood.
    fr:
      name: Interface homme-machine
      scale:
        A: Vues et commandes sont testées avec les utilisateurs ; les alarmes restent rares et hiérarchisées, même en situation perturbée.
        B: Vues et repérages sont clairs et cohérents, et les alarmes intempestives sont régulièrement analysées puis supprimées.
        C: Vues et repérages conviennent au travail courant, avec quelques alarmes permanentes et des rafales en situation perturbée.
        D: Les vues sont chargées ou incohérentes, les alarmes intempestives quotidiennes, et les opérateurs ajoutent des étiquettes manuscrites.
        E: Les commandes se confondent facilement, et les alarmes sont si fréquentes qu’on les acquitte sans les lire.
        F: Vues et repérages induisent en erreur ; les alarmes critiques sont inhibées ou noyées dans un flot permanent.
  - id: maintainability
    group: technical
    en:
      name: Maintainability and access
      scale:
        A: Every critical item can be reached, isolated, tested and replaced easily without interrupting service.
        B: Critical items have permanent access, working space and their own isolation and test points.
        C: Most items are accessible, though some need temporary platforms or a planned outage.
        D: Routine jobs often involve awkward postures or removing neighbouring equipment, which lengthens the work.
        E: Critical items are worked on by touch or after major dismantling, so jobs are often deferred.
        F: Critical items cannot be reached or isolated, so they are never inspected or serviced.
    fr:
      name: Maintenabilité et accessibilité
      scale:
        A: Chaque élément critique est facile à atteindre, isoler, tester et remplacer sans interrompre le service.
        B: Les éléments critiques disposent d’accès permanents, d’espace de travail et de leurs propres points d’isolement et d’essai.
        C: La plupart des éléments sont accessibles, mais certains exigent un accès provisoire ou un arrêt programmé.
        D: Les interventions courantes imposent souvent des postures pénibles ou la dépose d’équipements voisins, ce qui les allonge.
        E: On intervient sur les éléments critiques à l’aveugle ou après un démontage lourd, d’où de fréquents reports.
        F: Des éléments critiques, impossibles à atteindre ou à isoler, ne sont jamais inspectés ni entretenus.
  - id: feedback
    group: technical
    en:
      name: System feedback
      scale:
        A: Every critical action is confirmed immediately by independent measurement, and any discrepancy raises an alarm.
        B: The actual state of all critical equipment is shown promptly where the operator acts.
        C: Main equipment reports its state, but manually operated items have to be checked locally.
        D: Indications often lag or show only the command sent, so operators infer the actual state.
        E: Many indications are faulty or distrusted, and wrong actions can go unnoticed for hours.
        F: Nothing shows whether an action has worked, so errors are revealed only by their consequences.
    fr:
      name: Retour d’information du système
      scale:
        A: Chaque action critique est aussitôt confirmée par une mesure indépendante, et toute discordance déclenche une alarme.
        B: L’état réel de tous les équipements critiques s’affiche rapidement là où l’opérateur agit.
        C: Les équipements principaux renvoient leur état, mais les organes manuels doivent être vérifiés sur place.
        D: Les indications tardent souvent ou ne reflètent que l’ordre envoyé ; l’opérateur doit déduire l’état réel.
        E: Beaucoup d’indications sont fausses ou jugées douteuses ; une fausse manœuvre peut rester inaperçue pendant des heures.
        F: Rien n’indique si une action a abouti ; les erreurs ne se révèlent que par leurs conséquences.
  - id: condition
    group: technical
    en:
      name: Technical condition
      scale:
        A: Equipment is as good as new, confirmed by condition monitoring, with no outstanding defects.
        B: Equipment shows only light wear, and the few minor defects are repaired within days.
        C: Wear is normal for the equipment’s age, with a stable backlog of non-critical defects.
        D: Deterioration is visible, the defect backlog is growing, and some temporary repairs are overdue for replacement.
        E: Breakdowns are frequent, temporary repairs are widespread, and some safety equipment runs degraded.
        F: Equipment stays in service beyond its rejection limits, with safety functions known to be inoperative.
    fr:
      name: État technique
      scale:
        A: Le matériel est comme neuf, ce que confirme la surveillance d’état, sans aucun défaut en attente.
        B: Le matériel ne montre qu’une légère usure, et les rares défauts mineurs sont réparés en quelques jours.
        C: L’usure est normale pour l’âge du matériel, avec un volume stable de défauts non critiques en attente.
        D: La dégradation est visible, les défauts s’accumulent et certaines réparations provisoires ont dépassé leur échéance.
        E: Les pannes sont fréquentes, les réparations provisoires généralisées, et certains équipements de sécurité fonctionnent en mode dégradé.
        F: Le matériel reste en service au-delà des critères de rebut, avec des fonctions de sécurité notoirement inopérantes.
  - id: power
    group: technical
    en:
      name: Power supply
      scale:
        A: Independent, monitored supplies switch over without interruption, as proven by regular tests under full load.
        B: All critical loads have backup supplies tested on schedule, and disturbances very rarely reach equipment.
        C: The supply is generally stable, with one backup for essential loads and occasional brief disturbances.
        D: Supply dips disturb equipment several times a year, and backups are ageing or tested late.
        E: Supply losses occur most months, and the backup has failed in tests or on demand.
        F: A single unreliable supply has no working backup, and its frequent losses disable safety functions.
    fr:
      name: Alimentation en énergie
      scale:
        A: Des alimentations indépendantes et surveillées basculent sans coupure, ce que prouvent des essais réguliers à pleine charge.
        B: Toutes les charges critiques ont un secours testé aux échéances ; les perturbations atteignent très rarement les équipements.
        C: L’alimentation est généralement stable, avec un secours pour les charges essentielles et quelques brèves perturbations.
        D: Des baisses d’alimentation perturbent les équipements plusieurs fois par an ; les secours vieillissent ou sont testés en retard.
        E: Des coupures surviennent presque chaque mois, et le secours a déjà défailli en essai ou sur sollicitation.
        F: L’unique alimentation, peu fiable, n’a aucun secours opérationnel ; ses coupures fréquentes neutralisent les fonctions de sécurité.
  - id: maintenance
    group: technical
    en:
      name: Maintenance and proof testing
      scale:
        A: Proof tests cover whole functions, are never late, and every failure is analysed to improve maintenance.
        B: Nearly all servicing and tests are on time, with as-found condition recorded and faults promptly repaired.
        C: Most servicing and tests follow the schedule, with some approved deferrals and simple pass-or-fail records.
        D: Tests are regularly late or partial, and the faults found wait weeks for repair.
        E: Maintenance is mostly reactive, and many safety devices have missed more than one test.
        F: Safety devices are neither serviced nor tested, so failures appear only on a real demand.
    fr:
      name: Maintenance et tests périodiques
      scale:
        A: Les tests couvrent chaque fonction entière, sans aucun retard, et chaque défaillance est analysée pour améliorer la maintenance.
        B: Entretiens et tests sont presque tous à l’heure, l’état trouvé est consigné et les défauts vite réparés.
        C: Entretiens et tests suivent globalement le calendrier, avec quelques reports autorisés et des résultats notés sans détail.
        D: Les tests sont régulièrement tardifs ou partiels, et les défauts trouvés attendent des semaines leur réparation.
        E: La maintenance est surtout corrective, et de nombreux dispositifs de sécurité ont manqué plusieurs tests.
        F: Les dispositifs de sécurité ne sont ni entretenus ni testés ; seule une sollicitation réelle révèle leurs pannes.
  - id: corrosion
    group: technical
    en:
      name: Corrosion
      scale:
        A: Conditions are benign or protection is complete, and repeated inspections, including hidden surfaces, find no corrosion.
        B: Coatings are sound, corrosion is limited to isolated spots, and measured loss is slower than predicted.
        C: Surface rust and local coating damage are visible, with metal loss progressing as the design allows.
        D: Pitting or corrosion under coverings is regularly found, and metal loss is faster than predicted.
        E: Corrosion is widespread, allowances are nearly used up, and some parts have seized or leaked.
        F: Critical parts are perforated, seized or below minimum thickness, yet they remain in service.
    fr:
      name: Corrosion
      scale:
        A: Le milieu est inoffensif ou la protection complète ; les inspections, zones cachées comprises, ne trouvent aucune corrosion.
        B: Les revêtements sont sains, la corrosion reste ponctuelle et la perte d’épaisseur est plus lente que prévu.
        C: Rouille superficielle et revêtements localement abîmés sont visibles ; la perte d’épaisseur suit les prévisions de conception.
        D: Piqûres ou corrosion sous revêtement sont régulièrement découvertes, et la perte d’épaisseur dépasse les prévisions.
        E: La corrosion est étendue, les surépaisseurs presque consommées, et des pièces ont déjà grippé ou fui.
        F: Des pièces critiques percées, grippées ou sous l’épaisseur minimale restent pourtant en service.
  - id: complexity
    group: technical
    en:
      name: System complexity
      scale:
        A: The system has very few components, one function and no dependence on other systems.
        B: The system uses standard modules and simple logic, with a few clearly defined interfaces.
        C: The system has several loops and interfaces, which a technician can trace from the drawings.
        D: Many interlocks, shared components or mixed generations of equipment mean fault-finding often needs a specialist.
        E: Successive additions have created hidden dependencies, and work on one part often upsets another.
        F: Nobody understands the whole system, and even specialists cannot predict the effects of a single failure.
    fr:
      name: Complexité du système
      scale:
        A: Le système compte très peu de composants, remplit une seule fonction et ne dépend d’aucun autre.
        B: Le système associe des modules standard et une logique simple, avec quelques interfaces clairement définies.
        C: Le système comporte plusieurs boucles et interfaces, qu’un technicien peut suivre à l’aide des schémas.
        D: Verrouillages nombreux, composants partagés ou générations de matériel mêlées imposent souvent un spécialiste pour le dépannage.
        E: Les ajouts successifs ont créé des dépendances cachées ; intervenir sur une partie en perturbe souvent une autre.
        F: Personne ne comprend l’ensemble du système ; même les spécialistes ne peuvent prévoir les effets d’une seule panne.
  - id: programming
    group: technical
    en:
      name: Diagnostics and programming
      scale:
        A: Software is independently verified and fully retested after changes, and diagnostics reveal nearly all dangerous faults.
        B: Software uses proven blocks and peer-reviewed changes, and diagnostics extend to sensors and actuators.
        C: Software was tested at commissioning, versions are recorded, and standard self-tests report the main hardware faults.
        D: Software changes are only partly tested, and diagnostic messages often wait days for attention.
        E: Untested edits and forced signals remain in the running program, and diagnostics are mostly ignored.
        F: Anyone can alter the program, no reference copy exists, and diagnostics are absent or disabled.
    fr:
      name: Diagnostics et programmation
      scale:
        A: Le logiciel est vérifié indépendamment et entièrement retesté après modification ; les diagnostics révèlent presque toutes les pannes dangereuses.
        B: Le logiciel utilise des blocs éprouvés, les modifications sont relues, et les diagnostics couvrent capteurs et actionneurs.
        C: Logiciel testé à la mise en service, versions enregistrées, et autotests standard signalant les principales pannes matérielles.
        D: Les modifications logicielles ne sont que partiellement testées, et les messages de diagnostic attendent souvent plusieurs jours.
        E: Des modifications non testées et des forçages subsistent dans le programme ; les diagnostics sont largement ignorés.
        F: N’importe qui peut modifier le programme, sans copie de référence ; les diagnostics sont absents ou désactivés.
  - id: procedures
    group: administrative
    en:
      name: Procedures
      scale:
        A: Procedures cover all operating situations, are validated in the field by users and updated with every change.
        B: Procedures are clear, reviewed on schedule with users, and cover most abnormal situations too.
        C: Procedures cover normal operation and the main emergencies, though some are wordy or awaiting review.
        D: Several procedures no longer match actual practice, and staff fill the gaps with personal notes.
        E: Many critical procedures are outdated or contradictory, and staff have largely stopped consulting them.
        F: Critical operations have no procedures, or have ones that would be dangerous to follow.
    fr:
      name: Procédures
      scale:
        A: Les procédures couvrent toutes les situations, sont validées sur le terrain et actualisées à chaque modification.
        B: Les procédures sont claires, révisées aux échéances avec les utilisateurs et couvrent aussi la plupart des situations anormales.
        C: Les procédures couvrent l’exploitation normale et les principales urgences, mais certaines sont lourdes ou à réviser.
        D: Plusieurs procédures ne correspondent plus à la pratique, et le personnel compense par des notes personnelles.
        E: Beaucoup de procédures critiques sont périmées ou contradictoires, et le personnel ne les consulte presque plus.
        F: Les opérations critiques n’ont aucune procédure, ou des procédures qu’il serait dangereux de suivre.
  - id: permits
    group: administrative
    en:
      name: Work permits
      scale:
        A: Permits are opened and closed jointly on site, isolations independently verified, and audits consistently confirm compliance.
        B: Every permit is specific to the job and follows a site visit, with few audit findings.
        C: Permits are issued where required and isolations recorded, though precautions are often in standard wording.
        D: Permits are often issued or extended without a site visit, and some are never closed.
        E: Permits are signed in batches or after work starts, and isolation errors keep recurring.
        F: Hazardous work routinely goes ahead with no permit and no confirmed isolation.
    fr:
      name: Permis de travail
      scale:
        A: Permis ouverts et clos conjointement sur place, consignations vérifiées indépendamment et conformité confirmée par chaque audit.
        B: Chaque permis est propre à l’intervention et suit une visite sur place ; les audits relèvent peu d’écarts.
        C: Les permis requis sont délivrés et les consignations enregistrées, mais les précautions restent souvent génériques.
        D: Les permis sont souvent délivrés ou prolongés sans visite sur place, et certains ne sont jamais clos.
        E: Les permis sont signés en série ou après le début des travaux ; les erreurs de consignation se répètent.
        F: Des travaux dangereux se déroulent couramment sans permis et sans aucune consignation vérifiée.
  - id: instructions
    group: administrative
    en:
      name: Work instructions
      scale:
        A: Each critical job has illustrated, user-tested instructions, with required values and sign-off at each key step.
        B: Current step-by-step instructions for the specific equipment come with the job and are used on site.
        C: Generic instructions give the main steps, leaving the details to trade skills and manuals.
        D: Instructions often omit settings or steps, so workers have to ask colleagues or search.
        E: Critical jobs come with one-line orders or instructions written for different equipment.
        F: Nothing is written down, and workers must guess the scope, sequence and settings of critical jobs.
    fr:
      name: Instructions de travail
      scale:
        A: Chaque intervention critique a sa gamme illustrée et testée, avec valeurs requises et visa à chaque étape clé.
        B: Une gamme détaillée, à jour et propre à l’équipement, accompagne l’intervention et sert sur le terrain.
        C: Des gammes génériques donnent les étapes principales ; le détail relève du savoir-faire et des notices.
        D: Les gammes omettent souvent des réglages ou des étapes, obligeant à chercher ou à interroger les collègues.
        E: Les interventions critiques reposent sur un ordre d’une ligne ou sur la gamme d’un autre équipement.
        F: Rien n’est écrit ; les intervenants doivent deviner l’étendue, l’ordre et les réglages des travaux critiques.
  - id: documentation
    group: administrative
    en:
      name: Documentation
      scale:
        A: One controlled source, available in the field, matches the installation and is verified by regular surveys.
        B: Drawings and data sheets are easy to find and updated within weeks of a change.
        C: Key drawings are broadly accurate, though updates take months and secondary documents have gaps.
        D: Several versions circulate, and staff regularly find differences between the drawings and the installation.
        E: Key drawings are years out of date, so lines and cables must be traced by hand.
        F: Documents for critical equipment are lost or unusable, and its design limits are unknown.
    fr:
      name: Documentation
      scale:
        A: Un référentiel unique, consultable sur le terrain, est conforme à l’installation et vérifié par des relevés réguliers.
        B: Plans et fiches techniques se trouvent facilement et sont actualisés dans les semaines suivant une modification.
        C: Les plans essentiels sont globalement justes, mais leur actualisation prend des mois et les documents secondaires sont incomplets.
        D: Plusieurs versions circulent, et le personnel constate régulièrement des écarts entre les plans et l’installation.
        E: Les plans essentiels sont périmés depuis des années ; il faut suivre lignes et câbles sur place.
        F: Les dossiers des équipements critiques sont perdus ou inexploitables, et leurs limites de conception inconnues.
  - id: programmes
    group: organisational
    en:
      name: Programmes (maintenance, inspection, checks)
      scale:
        A: Programmes address every critical failure mode and are adjusted yearly using site and industry experience.
        B: Programmes cover all critical equipment, with scope and intervals set by risk and periodically reviewed.
        C: Programmes follow regulations and manufacturers’ advice, and are revised mainly after a significant failure.
        D: Programmes omit some critical equipment, and intervals have been stretched without technical justification.
        E: Only statutory checks are planned, leaving most critical equipment outside any programme.
        F: There is no maintenance or inspection programme, nor any list of critical equipment.
    fr:
      name: Programmes (maintenance, inspection, contrôles)
      scale:
        A: Les programmes traitent chaque mode de défaillance critique et sont ajustés annuellement selon le retour d’expérience.
        B: Les programmes couvrent tous les équipements critiques ; contenu et périodicité, fondés sur le risque, sont revus régulièrement.
        C: Les programmes suivent la réglementation et les préconisations des constructeurs, et évoluent surtout après une panne notable.
        D: Les programmes omettent certains équipements critiques, et des intervalles ont été allongés sans justification technique.
        E: Seuls les contrôles réglementaires sont planifiés ; la plupart des équipements critiques échappent à tout programme.
        F: Il n’existe ni programme de maintenance ou d’inspection, ni liste des équipements critiques.
  - id: work-practice
    group: organisational
    en:
      name: Work practice
      scale:
        A: Observations show work done as agreed on every shift, with colleagues challenging each other and stopping when unsure.
        B: Rules and checklists are consistently followed, and the rare deviations are reported by those involved.
        C: Key safety rules are followed, though small shortcuts on familiar tasks often go unreported.
        D: Shortcuts are habitual in some teams, and checklists are often filled in afterwards.
        E: Key safety rules are broken in most teams, and newcomers are taught the shortcuts.
        F: Safeguards are routinely defeated and records falsified, and both are accepted as normal.
    fr:
      name: Pratiques de travail
      scale:
        A: Toutes les équipes observées travaillent comme convenu, s’interpellent sur les écarts et s’arrêtent en cas de doute.
        B: Règles et listes de contrôle sont suivies avec constance ; les intéressés signalent eux-mêmes les rares écarts.
        C: Les règles de sécurité essentielles sont suivies, mais les petits raccourcis sur les tâches familières sont rarement signalés.
        D: Les raccourcis sont habituels dans certaines équipes, et les listes de contrôle souvent remplies après coup.
        E: La plupart des équipes enfreignent des règles de sécurité essentielles et enseignent les raccourcis aux nouveaux.
        F: Neutraliser les sécurités et falsifier les relevés sont des pratiques courantes, admises par tous.
  - id: supervision
    group: organisational
    en:
      name: Supervision
      scale:
        A: Managers coach in the field daily, verify critical barriers and visibly support decisions to stop work.
        B: Managers visit the field weekly, set clear expectations and follow safety actions through to completion.
        C: Responsibilities are defined and managers make scheduled tours, but administration takes most of their time.
        D: Managers are seldom seen in the field, and their response to deviations is inconsistent.
        E: Responsibilities are unclear, and managers overlook known breaches as long as targets are met.
        F: Managers encourage unsafe work and penalise those who raise concerns or stop a job.
    fr:
      name: Encadrement
      scale:
        A: L’encadrement accompagne chaque jour les équipes, vérifie les barrières critiques et soutient ouvertement les décisions d’arrêt.
        B: L’encadrement va sur le terrain chaque semaine, fixe des attentes claires et mène les actions à terme.
        C: Les responsabilités sont définies et les visites planifiées ont lieu, mais l’administratif accapare l’encadrement.
        D: L’encadrement est peu présent sur le terrain, et sa réaction aux écarts est inégale.
        E: Les responsabilités sont floues, et l’encadrement tolère des manquements connus tant que les objectifs sont atteints.
        F: L’encadrement pousse à travailler dangereusement et sanctionne ceux qui alertent ou interrompent un travail.
  - id: communication
    group: organisational
    en:
      name: Communication
      scale:
        A: Critical messages are always repeated back, and structured handovers are jointly verified and regularly audited.
        B: Handovers are face to face with a checklist, and operations and maintenance confer every day.
        C: Handovers rely on a logbook and a short talk, with details occasionally lost between teams.
        D: Handovers are hurried, logs or radio coverage are patchy, and misunderstandings regularly cause rework.
        E: Handovers are often skipped, and teams discover isolations or overrides they were never told about.
        F: Teams exchange no safety information and have no dependable way to reach each other in emergencies.
    fr:
      name: Communication
      scale:
        A: Les messages critiques sont toujours collationnés ; les relèves, structurées, sont vérifiées à deux et régulièrement auditées.
        B: Les relèves se font en personne avec une trame, et exploitation et maintenance se concertent chaque jour.
        C: Les relèves reposent sur un cahier et un bref échange ; des détails se perdent parfois entre équipes.
        D: Les relèves sont hâtives, cahiers ou couverture radio lacunaires, et les malentendus entraînent régulièrement des reprises.
        E: Les relèves sont souvent omises ; les équipes découvrent des consignations ou inhibitions que personne n’a signalées.
        F: Les équipes n’échangent aucune information de sécurité et n’ont aucun moyen fiable de se joindre en urgence.
  - id: housekeeping
    group: organisational
    en:
      name: Housekeeping
      scale:
        A: Every area, however remote, is kept so clean and orderly that any leak or defect stands out.
        B: Work sites are cleared after every job, and regular tours find little out of place.
        C: Main areas and routes are clear, with some leftover materials in corners and after major works.
        D: Waste, hoses and spare materials lie about for weeks, and tidying happens mainly before visits.
        E: Clutter and spills are widespread, hiding defects and hindering access to equipment.
        F: Escape routes and safety equipment are blocked, and combustible waste piles up without anyone acting.
    fr:
      name: Ordre et propreté
      scale:
        A: Chaque zone, même reculée, est si propre et ordonnée que toute fuite ou anomalie saute aux yeux.
        B: Les chantiers sont repliés après chaque intervention, et les tournées régulières relèvent peu de désordre.
        C: Zones principales et circulations sont dégagées, avec quelques restes dans les recoins et après les grands travaux.
        D: Déchets, flexibles et matériaux traînent des semaines, et l’on range surtout avant les visites.
        E: Encombrement et épandages sont généralisés, masquant les défauts et gênant l’accès aux équipements.
        F: Issues de secours et équipements de sécurité sont obstrués ; les déchets combustibles s’entassent dans l’indifférence.
  - id: support-systems
    group: organisational
    en:
      name: Support systems
      scale:
        A: Integrated systems show live barrier status, work and defects, with specialist support available around the clock.
        B: Maintenance and reporting systems hold reliable data, flag overdue items and are backed by responsive specialists.
        C: Separate maintenance and reporting systems work adequately, with some re-entry and specialist help in office hours.
        D: Systems are awkward or incomplete, so teams keep private spreadsheets and wait days for help.
        E: Systems are often unavailable or wrong, and defect reports and support requests regularly get lost.
        F: No system tracks work or defects, and staff have no technical support to call on.
    fr:
      name: Systèmes de soutien
      scale:
        A: Des systèmes intégrés montrent en direct barrières, travaux et défauts ; un appui spécialisé est disponible en permanence.
        B: GMAO et outils de signalement sont fiables, alertent sur les retards et s’appuient sur des spécialistes réactifs.
        C: GMAO et outils de signalement, distincts, fonctionnent correctement, avec quelques ressaisies et un appui aux heures ouvrées.
        D: Les systèmes sont malcommodes ou incomplets ; les équipes tiennent leurs propres tableurs et attendent l’appui plusieurs jours.
        E: Les systèmes sont souvent indisponibles ou erronés ; signalements et demandes d’appui se perdent régulièrement.
        F: Aucun système ne suit les travaux ni les défauts, et le personnel n’a aucun appui technique.
  - id: acceptance-criteria
    group: organisational
    en:
      name: Acceptance criteria
      scale:
        A: Every barrier has measurable, risk-based criteria, with results trended to act before limits are reached.
        B: Clear limits appear on all critical test sheets, and every exceedance prompts a recorded decision.
        C: Limits from standards or suppliers exist for main equipment, with borderline cases left to judgement.
        D: Criteria are often vague, so the same result passes with one person and fails with another.
        E: Few criteria exist, and they are regularly waived without analysis to keep equipment in service.
        F: No criteria exist, and equipment is returned to service whatever the tests show.
    fr:
      name: Critères d’acceptation
      scale:
        A: Chaque barrière a des critères mesurables fondés sur le risque ; le suivi des tendances anticipe les dépassements.
        B: Des limites claires figurent sur toutes les fiches d’essai critiques ; chaque dépassement entraîne une décision tracée.
        C: Les équipements principaux ont des limites issues des normes ou des fournisseurs ; les cas litigieux s’apprécient au jugé.
        D: 'Les critères sont souvent vagues : un même résultat est accepté par l’un et refusé par l’autre.'
        E: Les critères sont rares, et l’on y déroge régulièrement sans analyse pour maintenir le matériel en service.
        F: Aucun critère n’existe, et le matériel est remis en service quel que soit le résultat des essais.
  - id: simultaneous-activities
    group: organisational
    en:
      name: Simultaneous activities
      scale:
        A: Conflicting activities are separated at the planning stage, and one coordinator tracks all work in real time.
        B: Overlaps are limited, assessed against written rules and reviewed daily with every team involved.
        C: Planned jobs are coordinated at routine meetings, with occasional clashes settled on the spot.
        D: Late additions often escape coordination, and teams regularly find unexpected work going on nearby.
        E: Many jobs overlap in operating areas with little coordination, causing repeated near misses.
        F: Incompatible hazardous activities routinely run side by side, and nobody knows who is working where.
    fr:
      name: Coactivité
      scale:
        A: Les activités incompatibles sont séparées dès la planification, et un coordinateur suit tous les travaux en temps réel.
        B: La coactivité est limitée, évaluée selon des règles écrites et revue chaque jour avec toutes les équipes concernées.
        C: Les travaux prévus sont coordonnés en réunion, et les interférences occasionnelles se règlent sur place.
        D: Les ajouts tardifs échappent souvent à la coordination ; les équipes découvrent régulièrement des chantiers voisins imprévus.
        E: De nombreux chantiers se superposent en zone exploitée, avec peu de coordination et des presque-accidents répétés.
        F: Des activités dangereuses incompatibles se côtoient couramment, et personne ne sait qui travaille où.
  - id: management-of-change
    group: organisational
    en:
      name: Management of change
      scale:
        A: All changes, including temporary and organisational ones, are assessed beforehand, verified before use and reviewed afterwards.
        B: All technical changes receive multidisciplinary review, with documents and training completed before return to service.
        C: Significant technical changes are formally assessed, but close-out lags and organisational changes get little review.
        D: Small changes often bypass review, and temporary ones stay in place beyond their expiry dates.
        E: Even major changes are often approved after the event, without any real risk assessment.
        F: Equipment, settings and staffing are changed at will, with no assessment, approval or record.
    fr:
      name: Gestion des modifications
      scale:
        A: Toute modification, même temporaire ou organisationnelle, est évaluée au préalable, vérifiée avant application, puis revue.
        B: Toute modification technique passe en revue pluridisciplinaire ; documents et formations sont achevés avant la remise en service.
        C: Les modifications techniques notables sont évaluées, mais leur clôture tarde et les changements d’organisation sont peu examinés.
        D: Les petites modifications échappent souvent à l’examen, et les modifications temporaires perdurent au-delà de leur échéance.
        E: Même les modifications majeures sont souvent régularisées après coup, sans véritable analyse de risques.
        F: Équipements, réglages et effectifs sont modifiés librement, sans analyse, sans autorisation et sans trace.
  - id: attendance
    group: organisational
    en:
      name: Operator attendance
      scale:
        A: Control and field posts are continuously staffed with backup, and drills confirm ample time to respond.
        B: The control post is always staffed, breaks are covered, and field operators arrive within minutes.
        C: The control post is staffed and rounds made each shift, with thinner field cover at night.
        D: Other duties draw operators away for short periods, so some rounds and alarm responses are late.
        E: The control post is often empty for long periods, and rounds are frequently missed.
        F: Equipment needing an operator runs unattended, and its alarms reach nobody able to act.
    fr:
      name: Présence des opérateurs
      scale:
        A: Conduite et terrain sont pourvus en permanence, avec renfort ; les exercices confirment une large marge d’intervention.
        B: Le poste de conduite est toujours tenu, pauses comprises, et un rondier arrive en quelques minutes.
        C: Le poste de conduite est tenu et chaque quart fait sa ronde, avec moins de rondiers la nuit.
        D: D’autres tâches éloignent brièvement les opérateurs, ce qui retarde certaines rondes et réponses aux alarmes.
        E: Le poste de conduite reste souvent vide longtemps, et les rondes sont fréquemment omises.
        F: Des installations exigeant un opérateur fonctionnent sans surveillance, et leurs alarmes n’atteignent personne qui puisse agir.
