-- One expensive deterministic value, first needed after a choice, and then in each of 64 branches.

data Nat = Z | S Nat

add :: Nat -> Nat -> Nat
add Z     n = n
add (S m) n = S (add m n)

double :: Nat -> Nat
double n = add n n

fib :: Nat -> Nat
fib Z         = Z
fib (S Z)     = S Z
fib (S (S n)) = add (fib (S n)) (fib n)

isEven :: Nat -> Bool
isEven Z         = True
isEven (S Z)     = False
isEven (S (S n)) = isEven n

anyBelow :: Nat -> Nat
anyBelow (S n) = n
anyBelow (S n) = anyBelow n

test :: Nat -> Bool -> Bool
test Z     False = True
test (S _) True  = False

sixteen :: Nat
sixteen = double (double (double (S (S Z))))

main :: Bool
main = test (anyBelow (double (double sixteen))) (isEven (fib sixteen))
