--- Constraints on free variables, which go into the store of the running branch.
module Tadka.Solver.Posting
  (compute, relate, within, post, valueOf, label, minimumOf, computeReal, relateReals, makeLeast, anyUnknown) where

import Tadka.Solver.Search (solutions)
import Tadka.Solver.Terms

compute :: Operation -> Int -> Int -> Int
compute operation x y = primConstrainIntegers operation x y

relate :: FDRel -> Int -> Int -> Bool
relate relation x y = primConstrainIntegers relation x y

within :: Int -> Int -> Int -> Bool
within low high x = primWithin x low high

-- In these terms, a `Number` may hold a free variable.
post :: FDConstr -> Bool
post constraint = primPost (normalForm constraint)

valueOf :: FDExpr -> Int
valueOf expression = primPost (normalForm expression)

-- Gives the variables values by Curry's own choices, and is the number of those. The options are ground, and the list
-- is in normal form. If `exhausts`, a variable goes through all its values before another is selected.
label :: [option] -> Bool -> [Int] -> Int
label options exhausts = continue 0 1
 where
  continue :: Int -> Int -> [Int] -> Int
  continue made reach xs = made `seq` branch (primBranch options xs)
   where
    branch Labelled                = made
    branch (TryValue x value rest) = (relate Equ x value &> next rest) ? (relate Neq x value &> other x rest)
    branch (TryBelow x value rest) = (relate Leq x value &> next rest) ? (relate Gt x value &> next rest)
    branch (TryAbove x value rest) = (relate Geq x value &> next rest) ? (relate Lt x value &> next rest)
    -- Each box around zero is finite, so every solution comes up, and the small ones first.
    branch (Endless rest)          =
      (all (within (-reach) reach) rest &> next rest)
        ? (post (Disjunction (concatMap outside rest)) &> continue (made + 1) (2 * reach) rest)

    next rest = continue (made + 1) reach rest
    other x rest = if exhausts then continue (next [x]) reach rest else next rest
    outside x = [Compare Lt (Number x) (Number (-reach)), Compare Gt (Number x) (Number reach)]

-- Gives the variables the first values at which the objective is least.
minimumOf :: [option] -> [Int] -> Int -> Bool
minimumOf options xs objective =
  solutions (primStartMinimum (groundNormalForm options) xs objective) =:= [objective : xs]

computeReal :: Operation -> Float -> Float -> Float
computeReal operation x y = primConstrainReals operation x y

relateReals :: FDRel -> Float -> Float -> Bool
relateReals relation x y = primConstrainReals relation x y

makeLeast :: Float -> Bool
makeLeast x = primConstrainReals MakeLeast x x

-- A free variable of any type. Only the type checker asks a variable for an instance of `Data`.
anyUnknown :: () -> a
anyUnknown _ = primNormalForm x
 where x free

-- With an `Operation` they give a number, and with an `FDRel` they give `True`.
primConstrainIntegers :: operation -> Int -> Int -> result
primConstrainIntegers external

primConstrainReals :: operation -> Float -> Float -> result
primConstrainReals external

primWithin :: Int -> Int -> Int -> Bool
primWithin external

primPost :: term -> result
primPost external

primBranch :: [option] -> [Int] -> Branching
primBranch external

primStartMinimum :: [option] -> [Int] -> Int -> Progress
primStartMinimum external

primNormalForm :: () -> a
primNormalForm external
