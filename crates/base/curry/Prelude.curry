--- The standard prelude, which every module imports unless it says otherwise.
---
--- Operations are defined by flexible rules wherever that makes sense, so that narrowing can run them backwards.
--- Outside its domain an operation has no value, unless its comment says that it raises an error.
---
--- This file has the exports and the basics. The build appends the other subjects, from `Prelude/*.inc`.
module Prelude
  ( -- Types
    Bool (..), Char, Int, Float, Ordering (..), Maybe (..), Either (..), IO, IOError (..)
  , String, FilePath, ShowS, ReadS, Success, DET
    -- Classes
  , Data (..), Eq ((==), (/=)), Ord (..), Bounded (..), Enum (..), Show (..), Read (..)
  , Num (..), Fractional (..), Real (..), Integral (..), RealFrac (..), Floating (..)
  , Monoid (..), Functor (..), Applicative (..), Alternative (..), Monad (..), MonadFail (..)
    -- Functions, Booleans and tuples
  , (.), ($), id, const, flip, until, apply, asTypeOf, PEVAL
  , (&&), (||), not, otherwise, ifThenElse, maybe, either, fst, snd, curry, uncurry
    -- Evaluation
  , seq, ($!), ($!!), ($#), ($##), ensureNotFree, ensureSpine, normalForm, groundNormalForm, error
    -- Logic
  , (?), anyOf, failed, unknown, (/==), (=:=), (=:<=), (=:<<=), constrEq, (&), (&>), cond, solve, success, doSolve
    -- Numbers
  , even, odd, (^), fromIntegral, realToFrac
    -- Characters and strings
  , ord, chr, isUpper, isLower, isAlpha, isDigit, isAlphaNum, isBinDigit, isOctDigit, isHexDigit, isSpace
  , lines, unlines, words, unwords, eqString
    -- Lists
  , head, tail, null, (++), length, (!!), map, filter, foldl, foldl1, foldr, foldr1, concat, concatMap, reverse
  , and, or, any, all, elem, notElem, lookup, iterate, repeat, replicate
  , take, drop, splitAt, takeWhile, dropWhile, span, break, zip, zip3, zipWith, zipWith3, unzip, unzip3
    -- Monads
  , (<$>), (=<<), ap, liftM2, sequence, sequence_, mapM, mapM_
    -- Text
  , shows, showChar, showString, showParen, showTuple, reads, read, readParen, lex
    -- Input and output
  , getChar, getLine, putChar, putStr, putStrLn, print, readFile, writeFile, appendFile, userError, ioError, catch
  ) where

infixr 9 .
infixl 7 *, /, `div`, `mod`, `quot`, `rem`
infixl 6 +, -
infixr 5 ++, `thenBy`
infix 4 ==, /=, <, <=, >, >=, ===, /==, =:=, =:<=, =:<<=, `elem`, `notElem`
infixl 4 <$, <$>, <*>, <*, *>
infixl 3 <|>
infixr 3 &&
infixr 2 ||
infixl 1 >>, >>=
infixr 1 =<<
infixr 0 $, $!, $!!, $#, $##, `seq`, &, &>, ?

--- Whole numbers of any size.
external data Int

--- IEEE double-precision numbers.
external data Float

--- Unicode code points.
external data Char

--- Truth values.
data Bool
  = False -- ^ it does not hold
  | True  -- ^ it holds
  deriving (Eq, Ord, Bounded, Enum, Show, Read)

--- How one value compares with another.
data Ordering
  = LT -- ^ it is less
  | EQ -- ^ they are equal
  | GT -- ^ it is greater
  deriving (Eq, Ord, Bounded, Enum, Show, Read)

--- A value that may be absent.
data Maybe a
  = Nothing -- ^ there is none
  | Just a  -- ^ there is this one
  deriving (Eq, Ord, Show, Read)

--- A value of one type or of another.
data Either a b
  = Left a  -- ^ one of the first type; by custom, what went wrong
  | Right b -- ^ one of the second type; by custom, a result
  deriving (Eq, Ord, Show, Read)

--- A text, as a list of characters.
type String = [Char]

--- The former type of constraints.
type Success = Bool

--- Marks a result type of which only one value is wanted, when default rules are switched on.
type DET a = a

--- Function composition.
(.) :: (b -> c) -> (a -> b) -> a -> c
(.) f g x = f (g x)

--- Application, with the lowest precedence.
($) :: (a -> b) -> a -> b
f $ x = f x

--- Applies a function to an argument.
apply :: (a -> b) -> a -> b
apply f x = f x

--- The identity.
id :: a -> a
id x = x

--- Ignores its second argument.
const :: a -> b -> a
const x _ = x

--- `const`, for two arguments of one type.
asTypeOf :: a -> a -> a
asTypeOf x _ = x

--- Swaps the arguments of a function.
flip :: (a -> b -> c) -> b -> a -> c
flip f x y = f y x

--- Applies a step until its result passes a test.
until :: (a -> Bool) -> (a -> a) -> a -> a
until done step x = if done x then x else until done step (step x)

--- The identity. It marks an expression for a partial evaluator.
PEVAL :: a -> a
PEVAL x = x

--- Conjunction, from left to right.
(&&) :: Bool -> Bool -> Bool
True  && b = b
False && _ = False

--- Disjunction, from left to right.
(||) :: Bool -> Bool -> Bool
True  || _ = True
False || b = b

--- Negation.
not :: Bool -> Bool
not True  = False
not False = True

--- `True`, for the last guard.
otherwise :: Bool
otherwise = True

--- `if` as a function. It waits for its condition.
ifThenElse :: Bool -> a -> a -> a
ifThenElse condition x y = if condition then x else y

--- A default for `Nothing`, or a function of what `Just` holds.
maybe :: b -> (a -> b) -> Maybe a -> b
maybe absent _ Nothing  = absent
maybe _      f (Just x) = f x

--- Applies the first function to a `Left` and the second to a `Right`.
either :: (a -> c) -> (b -> c) -> Either a b -> c
either f _ (Left x)  = f x
either _ g (Right y) = g y

--- The first component of a pair.
fst :: (a, b) -> a
fst (x, _) = x

--- The second component of a pair.
snd :: (a, b) -> b
snd (_, y) = y

--- Makes a function on pairs take two arguments.
curry :: ((a, b) -> c) -> a -> b -> c
curry f x y = f (x, y)

--- Makes a function of two arguments take a pair.
uncurry :: (a -> b -> c) -> (a, b) -> c
uncurry f (x, y) = f x y
