-- A guard's `==` on a derived instance that rests on a hand-written one, whose context has another class.
import Data.List (sort)

data Bag a = Bag [a]

instance Ord a => Eq (Bag a) where
  Bag xs == Bag ys = sort xs == sort ys

data Shelf = Shelf (Bag Int) [Shelf]
  deriving Eq

data Labelled a = Labelled a (Bag a)
  deriving Eq

data Room = Room (Labelled Char)
  deriving Eq

same :: Eq a => a -> a -> String
same x y | x == y = "same"

isStocked :: Shelf -> Bool
isStocked shelf | shelf == Shelf (Bag [1, 2]) [] = True
