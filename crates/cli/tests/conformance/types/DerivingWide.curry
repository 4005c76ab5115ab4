-- Derived instances of a type with many constructors, and a hand-written `Eq` deep inside derived ones.
module DerivingWide where

infix 4 :<

data Token a = End | Number Int | Comma | a :< a | (:&) a Bool | Named { name :: String, (%%) :: a } | Dot
  deriving (Eq, Ord, Show, Read)

data Day = Mon | Tue | Wed | Thu | Fri
  deriving (Eq, Ord)

tokens :: [Token Int]
tokens = [End, Number (-1), Number 2, Comma, 1 :< 2, 2 :< 1, (:&) 0 True, Named "x" (-3), Dot]

data Parity = Parity Int

instance Eq Parity where
  Parity a == Parity b = even (a - b)

data Rose a = Rose a (Forest a)
  deriving Eq

data Forest a = Forest [Rose a]
  deriving Eq

data Odd = Odd (Maybe Even) deriving Eq

data Even = Even [Odd] Parity deriving Eq

same :: Eq a => a -> a -> Bool
same x y | x == y = True

leaf :: a -> Rose a
leaf x = Rose x (Forest [])
