--- Properties, which `tadka test` finds and checks. Evaluating one in any other run raises an error.
---
--- The values of an expression are its normal forms. Each is found by a fair search of its own.
module Test.Prop
  ( Prop, PropIO
  , (-=-), (<~>), (<~~>), (~>), (<~), (<=>), is, isAlways, isEventually, uniquely, always, eventually
  , failing, successful, deterministic, (#), (#<), (#>), (==>), for, forAll
  , returns, sameReturns, toError, toIOError
  , label, classify, trivial, collect, collectAs, solutionOf, valuesOf
  ) where

import Control.Search.Unsafe (allValues)
import Data.List (diagonal, nub, (\\))
import Test.Prop.Types

infix 1 -=-, <~>, <~~>, ~>, <~, <=>, #, #<, #>, `is`, `isAlways`, `isEventually`, `trivial`, `returns`, `sameReturns`
infixr 0 ==>

--- Together the two sides have exactly one value, and are equal in it.
(-=-) :: (Eq a, Show a) => a -> a -> Prop
x -=- y = verdict (isOnly (uncurry (==)) pairs) (explain pairs)
 where
  pairs = allValues (x, y)
  explain []             = ["a side has no value"]
  explain (first : more) = sides first ++ if null more then [] else several : concatMap sides more
  sides (left, right) = ["left:  " ++ show left, "right: " ++ show right]
  several = "there are more values, which `-=-` does not allow; `<~>` compares sets of them"

--- The two sides have the same set of values.
(<~>) :: (Eq a, Show a) => a -> a -> Prop
x <~> y = relate x y (\xs ys -> xs `includes` ys && ys `includes` xs)

--- The two sides have the same values, each as often.
(<~~>) :: (Eq a, Show a) => a -> a -> Prop
x <~~> y = relate x y (\xs ys -> length xs == length ys && null (xs \\ ys))

--- Every value of the right side is one of the left.
(~>) :: (Eq a, Show a) => a -> a -> Prop
x ~> y = relate x y includes

--- Every value of the left side is one of the right.
(<~) :: (Eq a, Show a) => a -> a -> Prop
x <~ y = relate x y (flip includes)

--- Either operation can replace the other: on partial arguments they have the same partial results.
--- It must be the whole of a property without arguments.
(<=>) :: a -> a -> Prop
_ <=> _ = whenTesting (error "`<=>` must be the whole of a property without arguments")

--- The expression has exactly one value, which passes the test.
is :: Show a => a -> (a -> Bool) -> Prop
x `is` p = examine x (isOnly p)

--- All values pass the test.
isAlways :: Show a => a -> (a -> Bool) -> Prop
x `isAlways` p = examine x (all p)

--- Some value passes the test.
isEventually :: Show a => a -> (a -> Bool) -> Prop
x `isEventually` p = examine x (any p)

--- There is exactly one value, and it is `True`.
uniquely :: Bool -> Prop
uniquely b = b `is` id

--- All values are `True`.
always :: Bool -> Prop
always b = b `isAlways` id

--- Some value is `True`.
eventually :: Bool -> Prop
eventually b = b `isEventually` id

--- The expression has no value.
failing :: Show a => a -> Prop
failing x = examine x null

--- The expression has a value.
successful :: Show a => a -> Prop
successful x = examine x (not . null)

--- The expression has exactly one value.
deterministic :: Show a => a -> Prop
deterministic x = x `is` const True

--- The expression has so many different values.
(#) :: (Eq a, Show a) => a -> Int -> Prop
x # n = examine x (\values -> distinctUpTo (n + 1) values == n)

--- The expression has fewer different values.
(#<) :: (Eq a, Show a) => a -> Int -> Prop
x #< n = examine x (\values -> distinctUpTo n values < n)

--- The expression has more different values.
(#>) :: (Eq a, Show a) => a -> Int -> Prop
x #> n = examine x (\values -> distinctUpTo (n + 1) values > n)

--- The property, where the condition has the value `True`. Other cases do not count.
(==>) :: Bool -> Prop -> Prop
condition ==> property = whenTesting (if or (allValues condition) then property else Prop [Test Undef [] []])

--- The property holds for each value of the expression.
for :: Show a => a -> (a -> Prop) -> Prop
for x property = forAll (allValues x) property

--- The property holds for each element of the list.
forAll :: Show a => [a] -> (a -> Prop) -> Prop
forAll xs property = whenTesting (Prop (diagonal [map (given x) (cases (property x)) | x <- xs]))
 where given x (Test result arguments labels) = Test result (show x : arguments) labels

--- The action returns this value.
returns :: (Eq a, Show a) => IO a -> a -> PropIO
action `returns` expected = action `sameReturns` return expected

--- The two actions return equal values.
sameReturns :: (Eq a, Show a) => IO a -> IO a -> PropIO
first `sameReturns` second = ofAction (liftM2 judge first second)
 where judge x y = if x == y then Nothing else Just ("returned: " ++ show x ++ "\nexpected: " ++ show y)

--- Evaluating the expression raises an error.
toError :: a -> PropIO
toError x = toIOError (return $! length (allValues x))

--- Running the action raises an error.
toIOError :: IO a -> PropIO
toIOError action = ofAction ((action >> return (Just "no error was raised")) `catch` \_ -> return Nothing)

--- Gives the cases a label. The report counts each label.
label :: String -> Prop -> Prop
label name property = Prop [Test result arguments (name : labels) | Test result arguments labels <- cases property]

--- Labels the cases for which a condition holds.
classify :: Bool -> String -> Prop -> Prop
classify condition name property = if condition then label name property else property

--- Labels the cases for which a condition holds as trivial.
trivial :: Bool -> Prop -> Prop
condition `trivial` property = classify condition "trivial" property

--- Labels the cases with a value.
collect :: Show a => a -> Prop -> Prop
collect x property = label (show x) property

--- Labels the cases with a name and a value.
collectAs :: Show a => String -> a -> Prop -> Prop
collectAs name x property = label (name ++ ": " ++ show x) property

--- A value that passes a test, found by narrowing.
solutionOf :: Data a => (a -> Bool) -> a
solutionOf p = let x free in p x &> x

--- All values of an expression.
valuesOf :: a -> [a]
valuesOf x = allValues x

cases :: Prop -> [Test]
cases (Prop tests) = tests

examine :: Show a => a -> ([a] -> Bool) -> Prop
examine x holds = verdict (holds values) (listing "value: " values)
 where values = allValues x

relate :: Show a => a -> a -> ([a] -> [a] -> Bool) -> Prop
relate x y holds = verdict (holds xs ys) (listing "left:  " (take 8 xs) ++ listing "right: " (take 8 ys))
 where
  xs = allValues x
  ys = allValues y

listing :: Show a => String -> [a] -> [String]
listing heading values = map (heading ++) (if null values then ["(none)"] else map show values)

isOnly :: (a -> Bool) -> [a] -> Bool
isOnly p values = case values of
  [value] -> p value
  _       -> False

-- The check may itself choose or fail, as when it narrows a variable in a value.
verdict :: Bool -> [String] -> Prop
verdict holds shown = whenTesting (Prop [Test result [] []])
 where
  result = case nub (take 100 (allValues holds)) of
    [True]           -> Ok
    both@(_ : _ : _) -> Ambigious both shown
    _                -> Falsified shown

includes :: Eq a => [a] -> [a] -> Bool
xs `includes` ys = all (`elem` xs) ys

distinctUpTo :: Eq a => Int -> [a] -> Int
distinctUpTo limit values = length (take limit (nub values))

ofAction :: IO (Maybe String) -> PropIO
ofAction action = whenTesting (PropIO (\_ _ -> action))

whenTesting :: a -> a
whenTesting x = if hostIsTesting () then x else error "a property can be evaluated only by `tadka test`"

hostIsTesting :: () -> Bool
hostIsTesting external
