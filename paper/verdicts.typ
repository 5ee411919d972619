#import "style.typ": *

= Verdicts

"Holds" means that an experiment ruled out the alternative. For a rate, the ratio of error to rate must be _level_: from $d = 10^8$ to $10^12$, where $log d$ grows by a factor 1.5,
the ratio's growth is three standard errors below 1.25. The ratio of a wrong method must at the same time be three standard errors above. That rules out a missing factor $log d$, and no slower growth. For a bound with a stated constant, every case must be three standard errors below it.
Where the draws cannot decide, the verdict is "Undecided". A constant is the largest such ratio that we found, or the smallest for a lower bound. It is a measurement on the settings tried, which
@claims gives, and other settings can need a larger one. Of the lemmas, only 5 and 11 need a change (@record).

#verdicts(data.statements.filter(is-main))
