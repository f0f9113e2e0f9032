# Each entry is one stand-in text as releases have worded it, oldest first. A wording pack that was written for any
# of them serves for all. Never add one whose answer codes or direction changed: its packs must be renewed.

# midas
- - How many other days did you work or study, but get no more than half as much done because of headaches?
  - How many other days did you work or study, but get half as much done or less because of headaches?
- - How many days did headaches stop you from doing any jobs around the home?
  - How many days did headaches stop you from doing any housework?
- - How many other days did you do jobs around the home, but get no more than half as much done because of headaches?
  - How many other days did you do housework, but get half as much done or less because of headaches?
- - The worst pain
  - Worst pain possible

# migraine_symptoms
- - How much are you bothered by feeling sick?
  - How much are you bothered by nausea (queasiness)?
- - How much are you bothered by being sick?
  - How much are you bothered by vomiting?
- - How much are you bothered by finding it hard to speak or follow what is said?
  - How much are you bothered by trouble speaking or following speech?
- - How much are you bothered by pins and needles in your arms or legs?
  - How much are you bothered by tingling in your arms or legs?

# mtbq
- - How difficult do you find keeping an eye on your own health, such as doing tests at home or watching for symptoms?
  - How difficult do you find tracking your health, such as symptoms or tests at home?
- - How difficult do you find being looked after by many different doctors, nurses and other staff?
  - How difficult do you find having many different doctors, nurses and other staff?
- - How difficult do you find getting to your appointments, including the journey and any time away from work?
  - How difficult do you find getting to appointments, including travel and time off work?
- - How difficult do you find getting information on your health problems that is current and easy to follow?
  - How difficult do you find getting clear, current information on your health problems?
- - How difficult do you find changing your habits as you have been advised, such as what you eat or how active you are?
  - How difficult do you find changing your habits as advised, such as diet or activity?
- - How difficult do you find depending on relatives or friends to help you?
  - How difficult do you find having to depend on relatives or friends for help?

# mtbq13
- - How difficult do you find getting medical help on an evening or a weekend?
  - How difficult do you find getting medical help during an evening or a weekend?
- - How difficult do you find getting support from local services, such as a visiting nurse or a physiotherapist?
  - How difficult do you find getting support from local services, such as a visiting nurse?

# mtsm
- - Before you start your new treatment, tell us what you expect it to do for you.
  - Tell us what you expect of your migraine treatment in the months ahead, whether or not it changes.
- - About the migraine treatment you are going to start
  - About your migraine treatment in the months ahead
- - How much of your migraine pain do you expect the new treatment to take away?
  - How much of your migraine pain do you expect your treatment to take away?
- - How quickly do you expect the new treatment to ease a migraine?
  - How quickly do you expect your treatment to ease a migraine?
- - Once the new treatment has eased a migraine, how long do you expect to stay without pain?
  - Once your treatment has eased a migraine, how long do you expect to stay without pain?
- - Think of your migraine symptoms besides pain, such as feeling sick. How many do you expect the new treatment to clear?
  - How many symptoms besides pain, such as nausea, do you expect your treatment to clear?
- - When you take the new treatment, how sure do you expect to feel that it will help?
  - When you take your treatment, how sure do you expect to feel that it will help?
- - With the new treatment, how much less do you expect migraines to get in the way of your life?
  - With your treatment, how much less do you expect migraines to disrupt your life?
- - How often do you expect a single dose of the new treatment to be enough?
  - How often do you expect a single dose of your treatment to be enough?
- - When a dose of the new treatment fades, how often do you expect the pain to stay away?
  - How often do you expect your pain relief to last, even after a dose wears off?
- - How do you expect to find using the new treatment?
  - How difficult or easy do you expect to find using your treatment?
- - How much does it matter to you that your other symptoms, such as feeling sick, go too?
  - How much does it matter to you that other symptoms, such as nausea, go too?
- - How much does it matter to you that migraines get in the way of your life less?
  - How much does it matter to you that migraines disrupt your life less?
- - How much does it matter to you that the pain stays away when a dose fades?
  - How much does it matter to you that pain relief lasts after a dose wears off?
- - Tell us what your migraine treatment has done for you since you started it.
  - Tell us what your migraine treatment has done for you since you joined this study.
- - About the migraine treatment you have had in this study
  - About your migraine treatment during this study
- - Think of your migraine symptoms besides pain, such as feeling sick. How many did the treatment clear?
  - How many symptoms besides pain, such as nausea, did the treatment clear?
- - With the treatment, how much less did migraines get in the way of your life?
  - With the treatment, how much less did migraines disrupt your life?
- - When a dose of the treatment faded, how often did the pain stay away?
  - How often did your pain relief last, even after a dose wore off?
- - How did you find using the treatment?
  - How difficult or easy did you find using the treatment?
- - How satisfied are you with the treatment's effect on your other symptoms, such as feeling sick?
  - How satisfied are you with the treatment's effect on other symptoms, such as nausea?
- - How satisfied are you with how far you could count on the treatment?
  - How satisfied are you with how much you could count on the treatment?
- - How satisfied are you with how well the treatment stopped migraines getting in the way of your life?
  - How satisfied are you with how well the treatment kept migraines from disrupting your life?
- - How satisfied are you with how well the pain stayed away when a dose faded?
  - How satisfied are you with how well your pain relief lasted after a dose wore off?

# phq9
- - These questions are about your mood and how you have been in yourself during the past two weeks.
  - These questions are about your mood and how you have been feeling during the past two weeks.
- - How often did you not want to eat, or eat far more than you needed?
  - How often did you have little appetite, or eat far more than you needed?
- - How often were you so slowed down, or so unable to keep still, that others might have seen it?
  - How often were you so slowed down, or so restless, that others might have seen it?

# ppmq
- - About the migraine medicine you have used over the last three months
  - About your migraine medicine in the last three months
- - How satisfied you are
  - How satisfied you were
- - How satisfied are you with this medicine's effect on your migraine pain?
  - How satisfied were you with the medicine's effect on your migraine pain?
- - How satisfied are you with this medicine's effect on your other symptoms, such as feeling sick?
  - How satisfied were you with the medicine's effect on other symptoms, such as nausea?
- - How satisfied are you with how soon your pain and other symptoms ease after a dose?
  - How satisfied were you with how soon pain and other symptoms eased after a dose?
- - How satisfied are you with this medicine when it comes to feeling sleepy after a dose?
  - How satisfied were you with the medicine when it came to feeling sleepy after a dose?
- - How satisfied are you with the length of time this medicine keeps helping?
  - How satisfied were you with the length of time the medicine kept helping?
- - How satisfied are you with how many doses it takes for you to feel better?
  - How satisfied were you with how many doses it took for you to feel better?
- - How satisfied are you with how soon after a dose you can get on with your day?
  - How satisfied were you with how soon a dose let you get back to your usual day?
- - All in all, how satisfied are you with this medicine's effect on the whole migraine, pain and other symptoms together?
  - Overall, how satisfied were you with the medicine's effect on pain and other symptoms?
- - How the medicine works for you
  - How the medicine worked for you
- - After a dose, how quickly does your migraine pain begin to ease?
  - After a dose, how quickly did your migraine pain begin to ease?
- - After a dose, how quickly can you get back to what you normally do?
  - After a dose, how quickly could you get back to what you normally do?
- - When you take this medicine for a migraine, how often does it ease the pain?
  - When you took the medicine for a migraine, how often did it ease the pain?
- - How much of your migraine pain does this medicine take away?
  - How much of your migraine pain did the medicine take away?
- - Once this medicine has eased your migraine pain, how long does the relief last?
  - Once the medicine had eased your migraine pain, how long did the relief last?
- - Once your migraine pain has eased, how often does this medicine keep it away?
  - How often did the medicine give you lasting relief, with no return of the pain?
- - How do you find using this medicine?
  - How difficult or easy did you find using the medicine?

# ptss
- - How do you feel about the amount you were told about the side effects that pain medicines can have?
  - How do you feel about the amount you were told about a pain medicine's possible side effects?
- - Your care
  - Your medical care
- - I feel able to put my questions to the people who look after me.
  - I feel at ease putting my questions to the medical staff.
- - The people who look after me always try hard to put my mind at rest.
  - The medical staff always try hard to ease my worries.
- - When I feel I need pain medicine, the people who look after me are ready to give it.
  - When I feel I need pain medicine, the medical staff are ready to give it.
- - After treatment, the people who look after me check on me as much as I need.
  - After treatment, the medical staff check on me as much as I need.
- - The people who look after me do not check whether I am in pain.
  - The medical staff do not check whether I am in pain.
- - I am in better physical shape because of my pain medicine.
  - My physical health is better because of my pain medicine.
- - I get on better with other people because of my pain medicine.
  - I get along better with other people because of my pain medicine.
- - My pain patch tends to come unstuck.
  - My pain patch tends to come off by itself.
- - If your pain medicine made you put on weight without meaning to, how much did that bother you?
  - If your pain medicine caused unplanned weight gain, how much did that bother you?
- - If your pain medicine made you feel sick, how much did that bother you?
  - If your pain medicine gave you nausea (queasiness), how much did that bother you?
- - If your pain medicine gave you a sore stomach, how much did that bother you?
  - If your pain medicine gave you a stomach ache, how much did that bother you?
- - Is there room for your pain medicine to work better than it does?
  - Could your pain medicine ease your pain better than it does?

# tsqm
- - Is this medicine giving you any side effects at the moment?
  - Over the last two to three weeks, has this medicine given you any side effects?
- - How much do this medicine's side effects bother you?
  - How much have this medicine's side effects bothered you?
- - How much do this medicine's side effects hold you back physically, for example by leaving you weak or tired?
  - How much have the side effects held you back physically, such as in strength or energy?
- - How much do this medicine's side effects hold you back mentally, for example by making it hard to concentrate?
  - How much have the side effects held you back mentally, such as in thinking or alertness?
- - Think about the form this medicine comes in, such as tablets or injections. How do you find using it?
  - How difficult or easy to use is this medicine's form, such as pills or injections?
- - How do you find working out when to take each dose?
  - How difficult or easy do you find planning when to take each dose?
