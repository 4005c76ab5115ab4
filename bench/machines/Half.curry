-- Halves 512 by narrowing: solves x + x = 512, and says whether x is even.

data Nat = Z | S Nat

add :: Nat -> Nat -> Nat
add Z     n = n
add (S m) n = S (add m n)

power :: Nat -> Nat
power Z     = S Z
power (S n) = double (power n)

double :: Nat -> Nat
double n = add n n

half :: Nat -> Nat
half n | add x x =:= n = x
 where x free

isEven :: Nat -> Bool
isEven Z         = True
isEven (S Z)     = False
isEven (S (S n)) = isEven n

main :: Bool
main = isEven (half (power (S (double (double (S (S Z)))))))
