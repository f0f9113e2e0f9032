# Model-translated stand-in wording for the demo: by instrument, then by the text that is translated.
mtbq:
  The work of looking after your health: {es: El trabajo de cuidar su salud, ar: جهد العناية بصحتك}
  ? >-
    Living with health problems can take a lot of work. These questions ask how difficult you find each part of it.
    If something is not part of your life, choose “Does not apply”.
  : es: >-
      Vivir con problemas de salud puede dar mucho trabajo. Estas preguntas tratan de lo difícil que le resulta cada
      parte de ese trabajo. Si algo no forma parte de su vida, elija «No es mi caso».
    ar: >-
      قد يتطلب العيش مع المشكلات الصحية جهدًا كبيرًا. تسأل هذه الأسئلة عن مدى صعوبة كل جزء من هذا الجهد عليك.
      إذا لم يكن أمر ما جزءًا من حياتك، فاختر «لا ينطبق».
  Not difficult: {es: Nada difícil, ar: ليس صعبًا}
  A little difficult: {es: Un poco difícil, ar: صعب قليلًا}
  Quite difficult: {es: Bastante difícil, ar: صعب إلى حد ما}
  Very difficult: {es: Muy difícil, ar: صعب جدًا}
  Extremely difficult: {es: Extremadamente difícil, ar: صعب للغاية}
  Does not apply: {es: No es mi caso, ar: لا ينطبق}
  How difficult do you find having many medicines to take?:
    es: ¿Cómo de difícil le resulta tener muchos medicamentos que tomar?
    ar: ما مدى صعوبة أن يكون عليك تناول أدوية كثيرة؟
  How difficult do you find keeping track of which medicine to take, and when?:
    es: ¿Cómo de difícil le resulta llevar la cuenta de qué medicamento le toca, y cuándo?
    ar: ما مدى صعوبة متابعة أي دواء عليك تناوله، ومتى؟
  How difficult do you find picking up your prescriptions?:
    es: ¿Cómo de difícil le resulta ir a buscar lo que le recetan?
    ar: ما مدى صعوبة استلام أدويتك الموصوفة؟
  How difficult do you find tracking your health, such as symptoms or tests at home?:
    es: ¿Cómo de difícil le resulta estar pendiente de su salud, por ejemplo con pruebas en casa o vigilando síntomas?
    ar: ما مدى صعوبة مراقبة صحتك بنفسك، مثل إجراء فحوص في المنزل أو الانتباه إلى الأعراض؟
  How difficult do you find booking appointments for your care?:
    es: ¿Cómo de difícil le resulta pedir las citas que necesita?
    ar: ما مدى صعوبة حجز مواعيد رعايتك؟
  How difficult do you find having many different doctors, nurses and other staff?:
    es: ¿Cómo de difícil le resulta que le atiendan muchos médicos, enfermeros y otros profesionales distintos?
    ar: ما مدى صعوبة أن يتولى رعايتك كثير من الأطباء والممرضين وغيرهم من العاملين؟
  How difficult do you find getting to appointments, including travel and time off work?:
    es: ¿Cómo de difícil le resulta llegar a sus citas, contando el trayecto y el tiempo que falta al trabajo?
    ar: ما مدى صعوبة الوصول إلى مواعيدك، بما في ذلك الطريق وأي غياب عن العمل؟
  How difficult do you find getting clear, current information on your health problems?:
    es: ¿Cómo de difícil le resulta conseguir información actual y fácil de seguir sobre sus problemas de salud?
    ar: ما مدى صعوبة الحصول على معلومات حديثة وسهلة الفهم عن مشكلاتك الصحية؟
  How difficult do you find changing your habits as advised, such as diet or activity?:
    es: ¿Cómo de difícil le resulta cambiar sus hábitos como le han aconsejado, por ejemplo lo que come o cuánto se mueve?
    ar: ما مدى صعوبة تغيير عاداتك كما نُصحت، مثل ما تأكله أو مقدار نشاطك؟
  How difficult do you find having to depend on relatives or friends for help?:
    es: ¿Cómo de difícil le resulta depender de la ayuda de parientes o amistades?
    ar: ما مدى صعوبة الاعتماد على الأقارب أو الأصدقاء لمساعدتك؟
  Treatment burden: {es: Carga del tratamiento, ar: عبء العلاج}
  No burden: {es: Sin carga, ar: لا عبء}
  Low burden: {es: Carga baja, ar: عبء منخفض}
  Medium burden: {es: Carga media, ar: عبء متوسط}
  High burden: {es: Carga alta, ar: عبء مرتفع}
