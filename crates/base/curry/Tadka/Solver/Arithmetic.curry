--- With `--arithmetic solve`, these stand in for the primitives on integers.
module Tadka.Solver.Arithmetic (add, subtract, multiply, divide, modulo, equal, less, atMost) where

import CLP.FD (Option (..))
import Tadka.Solver.Posting
import Tadka.Solver.Terms

add, subtract, multiply, divide, modulo :: Int -> Int -> Int
add x y = if areKnown x y then primIntAdd x y else compute Add x y
subtract x y = if areKnown x y then primIntSub x y else compute Subtract x y
multiply x y = if areKnown x y then primIntMul x y else compute Multiply x y
divide x y   = if areKnown x y then primIntDiv x y else compute Divide x y
modulo x y   = if areKnown x y then primIntMod x y else compute Modulo x y

equal, less, atMost :: Int -> Int -> Bool
equal x y = if areKnown x y then primIntEq x y else decide Equ Neq x y
less x y   = if areKnown x y then primIntLt x y else decide Lt Geq x y
atMost x y = if areKnown x y then primIntLe x y else decide Leq Gt x y

decide :: FDRel -> FDRel -> Int -> Int -> Bool
decide relation opposite x y = relate relation x y ? (relate opposite x y &> False)

areKnown :: Int -> Int -> Bool
areKnown x y = primAwaitNumbers x y labelOpen

-- The runtime calls it on the variables that are still open when their values are needed.
labelOpen :: [Int] -> Bool
labelOpen xs = label [FirstFail, Bisect] False xs `seq` True

-- Waits as arithmetic does, but no longer than until every thread of the branch waits.
primAwaitNumbers :: Int -> Int -> ([Int] -> Bool) -> Bool
primAwaitNumbers external

primIntAdd, primIntSub, primIntMul, primIntDiv, primIntMod :: Int -> Int -> Int
primIntAdd external
primIntSub external
primIntMul external
primIntDiv external
primIntMod external

primIntEq, primIntLt, primIntLe :: Int -> Int -> Bool
primIntEq external
primIntLt external
primIntLe external
