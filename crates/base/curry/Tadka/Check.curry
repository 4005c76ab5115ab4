--- The side of `tadka test` that runs inside the program under test.
---
--- The runner chooses the inputs and judges the results. It starts the program once for each request, and reads the
--- values of `serve` as the answers. The types of the values involved are known only to the runner.
--- It casts, so it exports nothing.
module Tadka.Check () where

import Control.Search.SearchTree (SearchTree (..), allValuesBFS)
import Prelude.Internal (runIO)
import System.IO.Unsafe (compareAnyTerm)
import Test.Prop.Types

--- A value of whatever type.
external data Anything

--- How to make a value. Constructors and generators are named by their positions in the runner's tables.
data Recipe
  = Undefined
  | Scalar Anything
  | Built Int [Recipe]
  | Table [(Recipe, Recipe)] Recipe -- ^ a function: its special cases, and its result elsewhere
  | Generated Int [[Recipe]] Int    -- ^ a generator, values for its arguments, and a position among its values

--- How to look into a value of one type.
data Layout
  = Closed
  | Atomic
  | Variants [(Int, [Int])] -- ^ each constructor, with the positions of its fields' layouts

--- One node of a partial value, which is a list of these in prefix order.
data Step = Skipped | Defined | Atom Anything | Variant Int

--- Each but the last starts with the position of its subject.
data Request
  = Verdicts Int [Recipe]
  | Explanation Int [Recipe] Int
  | Shown Int Recipe
  | Action Int String
  | Observations Int Bool [Recipe] [Layout]
  | GeneratedValues Int [[Recipe]]

data Verdict = Passed [String] | Discarded | Failed Int | End

--- Takes the properties and generators, and for each constructor a way to build and a way to match it.
serve :: [Anything] -> [[Anything] -> Anything] -> [Anything -> Maybe [Anything]] -> Anything
serve subjects builders matchers = case hostTestRequest () of
  Verdicts subject inputs           -> cast (anyOf (zipWith verdict [0 ..] (cases subject inputs) ++ [End]))
  Explanation subject inputs number -> cast (explanation (cases subject inputs !! number))
  Shown subject input               -> cast (shorten (cast (applied (subjects !! subject) [make input])))
  Action subject name               -> case cast (subjects !! subject) of
    PropIO action -> cast (runIO (action True name))
  Observations subject isLeft inputs layouts ->
    let side = (if isLeft then fst else snd) (cast (subjects !! subject))
    in cast (observe layouts matchers (applied side (map make inputs)))
  GeneratedValues subject arguments -> cast (anyOf (zip [0 :: Int ..] (generated subject arguments)))
 where
  cases subject inputs = case cast (applied (subjects !! subject) (map make inputs)) of
    Prop tests -> tests

  generated :: Int -> [[Recipe]] -> [Anything]
  generated subject arguments = allValuesBFS (cast (applied (subjects !! subject) (map tree arguments)))
  tree recipes = cast (foldr (Or . Value . make) (Fail 0) recipes)

  make (Scalar x)                  = x
  make (Built constructor fields)  = (builders !! constructor) (map make fields)
  make (Table entries other)       = cast (\x -> make (head ([y | (key, y) <- entries, fits key x] ++ [other])))
  make (Generated subject trees n) = generated subject trees !! n

  fits (Scalar x)                 y = compareAnyTerm x y == EQ
  fits (Built constructor fields) y = maybe False (and . zipWith fits fields) ((matchers !! constructor) y)

applied :: Anything -> [Anything] -> Anything
applied f arguments = foldl cast f arguments

verdict :: Int -> Test -> Verdict
verdict number (Test result _ labels) = case result of
  Ok    -> Passed labels
  Undef -> Discarded
  _     -> Failed number

-- Numbered lines, each a value of its own, so that one which cannot be shown does not hide the others.
explanation :: Test -> (Int, String)
explanation (Test result arguments _) = anyOf (zip [0 ..] (map shorten (take 20 report)))
 where
  report = map ("for:   " ++) arguments ++ case result of
    Falsified shown   -> shown
    Ambigious _ shown -> "the check is both True and False" : shown

shorten :: String -> String
shorten line = take 1000 line ++ if null (drop 1000 line) then "" else "..."

-- A choice among the partial values of `x`: its first nodes, of which a few early ones may be left unevaluated.
observe :: [Layout] -> [Anything -> Maybe [Anything]] -> Anything -> [Step]
observe layouts matchers x = steps 0 0 [(0, x)]
 where
  steps :: Int -> Int -> [(Int, Anything)] -> [Step]
  steps _    _       []                   = []
  steps seen skipped ((layout, y) : rest) = [] ? seen < 40 &> (evaluate ? skip)
   where
    skip = seen < 10 && skipped < 2 && not (null rest) &> Skipped : steps (seen + 1) (skipped + 1) rest
    evaluate = y `seq` case layouts !! layout of
      Closed            -> Defined : continue []
      Atomic            -> Atom y : continue []
      Variants variants -> case anyOf variants of
        (constructor, fieldLayouts) -> case (matchers !! constructor) y of
          Just fields -> Variant constructor : continue (zip fieldLayouts fields)
    continue fields = steps (seen + 1) skipped (fields ++ rest)

-- Core has no types, so evaluating a value is all that a change of type takes.
cast :: a -> b
cast x = primEnsureNotFree x

primEnsureNotFree :: a -> b
primEnsureNotFree external

hostTestRequest :: () -> Request
hostTestRequest external
