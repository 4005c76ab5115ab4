-- A full binary tree of choices, sixteen deep, in which only the last leaf succeeds.

data Nat = Z | S Nat

double :: Nat -> Nat
double Z     = Z
double (S n) = S (S (double n))

-- Whether every turn on the way down was to the right.
descend :: Nat -> Bool -> Bool
descend Z     right = right
descend (S n) _     = descend n False
descend (S n) right = descend n right

main :: Bool
main | descend (double (double (double (S (S Z))))) True = True
