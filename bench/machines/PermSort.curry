-- Permutation sort of eight numbers. Laziness abandons a permutation at its first descent.

data Nat = Z | S Nat

below :: Nat -> [Nat]
below Z     = []
below (S n) = n : below n

atMost :: Nat -> Nat -> Bool
atMost Z     _     = True
atMost (S _) Z     = False
atMost (S m) (S n) = atMost m n

insert :: a -> [a] -> [a]
insert x ys       = x : ys
insert x (y : ys) = y : insert x ys

permute :: [a] -> [a]
permute []       = []
permute (x : xs) = insert x (permute xs)

ascending :: [Nat] -> Bool
ascending []           = True
ascending [_]          = True
ascending (x : y : ys) = atMost x y && ascending (y : ys)

checked :: [Nat] -> [Nat]
checked xs | ascending xs = xs

main :: [Nat]
main = checked (permute (below (S (S (S (S (S (S (S (S Z))))))))))
