#import "../style.typ": *

= Open problems

Each of these is a *conjecture*. We have no proof of any.

+ *The exact constant with neither $rho$ nor $sigma$* is that of Theorem S14. Theorem S30 uses $rho$ to choose between two estimators, and to set the threshold of the first.
+ *The exact constant for independent noise.* The minimax risk is $(1 + o(1)) thin c thin s log(d \/ s^2)$, where $c$ falls from $1 \/ 2$ at $s = 1$ to $1 \/ pi$ as $log s$ nears $(log d) \/ 2$.
+ *Neither $s$ nor $sigma$.* Up to logarithms, the price is $d$ to a power of the order of $rho^2 \/ d^2$.
+ *Student's margins with $2 < nu < 4$.* For $s <= rho$, the rate is the largest value over $k <= s$ of the $R$ of Theorem S26, computed with $k$ in place of $s$.
