-- Inserts 256 keys into a binary search tree, and gives its height. Nothing is chosen or narrowed.

data Nat = Z | S Nat

data Tree = Leaf | Node Tree Nat Tree

atMost :: Nat -> Nat -> Bool
atMost Z     _     = True
atMost (S _) Z     = False
atMost (S m) (S n) = atMost m n

double :: Nat -> Nat
double Z     = Z
double (S n) = S (S (double n))

-- The numbers below 2^n: the even ones first, and so on within each half.
keys :: Nat -> [Nat]
keys Z     = [Z]
keys (S n) = evenThenOdd (map double (keys n))

evenThenOdd :: [Nat] -> [Nat]
evenThenOdd evens = evens ++ map S evens

insert :: Nat -> Tree -> Tree
insert key Leaf         = Node Leaf key Leaf
insert key (Node l x r) = if atMost key x then Node (insert key l) x r else Node l x (insert key r)

insertAll :: [Nat] -> Tree -> Tree
insertAll []         tree = tree
insertAll (key : ks) tree = insertAll ks (insert key tree)

height :: Tree -> Nat
height Leaf         = Z
height (Node l _ r) = S (larger (height l) (height r))

larger :: Nat -> Nat -> Nat
larger m n = if atMost m n then n else m

main :: Nat
main = height (insertAll (keys (double (double (S (S Z))))) Leaf)
