--- The choices of an expression as a lazy tree, and strategies that walk such a tree.
module Control.Search.SearchTree
  ( SearchTree (..), someSearchTree, getSearchTree, isDefined, showSearchTree, searchTreeSize, limitSearchTree
  , Strategy, dfsStrategy, bfsStrategy, idsStrategy, idsStrategyWith, diagStrategy
  , allValuesWith, allValuesDFS, allValuesBFS, allValuesIDS, allValuesIDSwith, allValuesDiag
  , getAllValuesWith, printAllValuesWith, printValuesWith, someValue, someValueWith
  , ValueSequence, emptyVS, addVS, failVS, (|++|), vsToList
  ) where

import qualified Control.Search.Unsafe as Unsafe
import Data.List (diagonal)
import Prelude.Internal (Choices (..))

--- The choices of an expression.
data SearchTree a
  = Value a  -- ^ a value
  | Fail Int -- ^ a failure: -1 where `limitSearchTree` cut the tree, and else 0
  | Or (SearchTree a) (SearchTree a) -- ^ a choice

--- The values that a strategy finds, in order.
newtype ValueSequence a = ValueSequence [a]

--- A way to walk a tree.
type Strategy a = SearchTree a -> ValueSequence a

--- The tree of an expression. Its shape may depend on what was evaluated before.
someSearchTree :: a -> SearchTree a
someSearchTree x = convert (primChoiceTree x)
 where
  convert (ChoiceValue value)     = Value value
  convert ChoiceFailure           = Fail 0
  convert (ChoiceFork left right) = Or (convert left) (convert right)

--- The tree of an expression, as the result of an action.
getSearchTree :: a -> IO (SearchTree a)
getSearchTree x = return (someSearchTree x)

--- Whether the expression has a value.
isDefined :: a -> Bool
isDefined x = not (Unsafe.isFail x)

--- A drawing of the tree, with `?` for a choice and `!` for a failure.
showSearchTree :: Show a => SearchTree a -> String
showSearchTree tree = unlines (draw tree)
 where
  draw (Value x)       = [show x]
  draw (Fail _)        = ["!"]
  draw (Or left right) = "?" : branch "├─ " "│  " left ++ branch "└─ " "   " right
  branch first others subtree = zipWith (++) (first : repeat others) (draw subtree)

--- The numbers of values, failures and choices.
searchTreeSize :: SearchTree a -> (Int, Int, Int)
searchTreeSize tree = count 0 0 0 [tree]
 where
  count :: Int -> Int -> Int -> [SearchTree b] -> (Int, Int, Int)
  count values failures choices pending = values `seq` failures `seq` choices `seq` fcase pending of
    []                   -> (values, failures, choices)
    Value _ : rest       -> count (values + 1) failures choices rest
    Fail _ : rest        -> count values (failures + 1) choices rest
    Or left right : rest -> count values failures (choices + 1) (left : right : rest)

--- Turns the choices below a depth into failures. The root has depth 0.
limitSearchTree :: Int -> SearchTree a -> SearchTree a
limitSearchTree _     (Value x) = Value x
limitSearchTree _     (Fail n)  = Fail n
limitSearchTree depth (Or left right)
  | depth < 0 = Fail (-1)
  | otherwise = Or (limitSearchTree (depth - 1) left) (limitSearchTree (depth - 1) right)

--- Depth first, from left to right. It never gets past an endless branch.
dfsStrategy :: Strategy a
dfsStrategy tree = ValueSequence (walk tree [])
 where
  walk (Value x)       rest = x : rest
  walk (Fail _)        rest = rest
  walk (Or left right) rest = walk left (walk right rest)

--- Breadth first.
bfsStrategy :: Strategy a
bfsStrategy tree = ValueSequence [x | Value x <- concat (levels tree)]

--- Iterative deepening, from a depth of 100 that doubles each round.
idsStrategy :: Strategy a
idsStrategy tree = idsStrategyWith 100 (* 2) tree

--- Iterative deepening, with the first depth and the step from each depth to the next.
idsStrategyWith :: Int -> (Int -> Int) -> Strategy a
idsStrategyWith firstDepth deepen tree = ValueSequence (rounds 0 firstDepth [tree])
 where
  -- The subtrees at which one round stops are where the next one starts.
  rounds _       _     []               = []
  rounds reached depth subtrees@(_ : _) = walk [] [(reached, subtree) | subtree <- subtrees]
   where
    walk deeper []                    = rounds depth (max (depth + 1) (deepen depth)) (reverse deeper)
    walk deeper ((_, Value x) : rest) = x : walk deeper rest
    walk deeper ((_, Fail _) : rest)  = walk deeper rest
    walk deeper ((n, Or left right) : rest)
      | n >= depth = walk (Or left right : deeper) rest
      | otherwise  = walk deeper ((n + 1, left) : (n + 1, right) : rest)

--- Goes through the levels diagonally, so that it finds deep values early and still finds all.
diagStrategy :: Strategy a
diagStrategy tree = ValueSequence [x | Value x <- diagonal (levels tree)]

levels :: SearchTree a -> [[SearchTree a]]
levels tree = takeWhile (not . null) (iterate below [tree])
 where below level = [child | Or left right <- level, child <- [left, right]]

--- The values of a tree, in the order of a strategy.
allValuesWith :: Strategy a -> SearchTree a -> [a]
allValuesWith strategy tree = vsToList (strategy tree)

--- The values of a tree, by `dfsStrategy`.
allValuesDFS :: SearchTree a -> [a]
allValuesDFS tree = allValuesWith dfsStrategy tree

--- The values of a tree, by `bfsStrategy`.
allValuesBFS :: SearchTree a -> [a]
allValuesBFS tree = allValuesWith bfsStrategy tree

--- The values of a tree, by `idsStrategy`.
allValuesIDS :: SearchTree a -> [a]
allValuesIDS tree = allValuesWith idsStrategy tree

--- The values of a tree, by `idsStrategyWith`.
allValuesIDSwith :: Int -> (Int -> Int) -> SearchTree a -> [a]
allValuesIDSwith firstDepth deepen tree = allValuesWith (idsStrategyWith firstDepth deepen) tree

--- The values of a tree, by `diagStrategy`.
allValuesDiag :: SearchTree a -> [a]
allValuesDiag tree = allValuesWith diagStrategy tree

--- The values of an expression, in the order of a strategy.
getAllValuesWith :: Strategy a -> a -> IO [a]
getAllValuesWith strategy x = allValuesWith strategy <$> getSearchTree x

--- Prints the values of an expression, one to a line.
printAllValuesWith :: Show a => Strategy a -> a -> IO ()
printAllValuesWith strategy x = getAllValuesWith strategy x >>= mapM_ print

--- Prints the values of an expression, and waits for a line of input after each.
printValuesWith :: Show a => Strategy a -> a -> IO ()
printValuesWith strategy x = getAllValuesWith strategy x >>= mapM_ (\value -> putStr (show value) >> getLine)

--- A value of the expression, found by a fair search. It fails if there is none.
someValue :: a -> a
someValue x = Unsafe.someValue x

--- The first value of the expression that a strategy finds. It fails if there is none.
someValueWith :: Strategy a -> a -> a
someValueWith strategy x = head (allValuesWith strategy (someSearchTree x))

--- No values.
emptyVS :: ValueSequence a
emptyVS = ValueSequence []

--- Puts a value in front.
addVS :: a -> ValueSequence a -> ValueSequence a
addVS x (ValueSequence xs) = ValueSequence (x : xs)

--- What a strategy makes of a failure: no values.
failVS :: Int -> ValueSequence a
failVS _ = emptyVS

--- One sequence after the other.
(|++|) :: ValueSequence a -> ValueSequence a -> ValueSequence a
ValueSequence xs |++| ValueSequence ys = ValueSequence (xs ++ ys)

--- The values as a list.
vsToList :: ValueSequence a -> [a]
vsToList (ValueSequence xs) = xs

primChoiceTree :: a -> Choices a
primChoiceTree external
