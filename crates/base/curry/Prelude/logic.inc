-- Logic and evaluation: choice, unification, concurrent conjunction, and strict application.

--- Types without functions inside. Instances are always derived.
class Data a where
  --- Structural equality. It narrows free variables.
  (===)  :: a -> a -> Bool
  --- A choice among all values of the type.
  aValue :: a

--- The negation of `===`.
(/==) :: Data a => a -> a -> Bool
x /== y = not (x === y)

instance Data Int where
  x === y = primIntEq x y
  aValue = 0 ? anyPositive ? negate anyPositive

anyPositive :: Int
anyPositive = 1 ? 2 * anyPositive + (0 ? 1)

instance Data Char where
  x === y = primCharEq x y
  aValue = anyOf [minBound .. maxBound]

-- Floats are too many to list in any useful order.
instance Data Float where
  x === y = primFloatEq x y
  aValue = unknown

--- Choice: has the values of both arguments.
(?) :: a -> a -> a
x ? _ = x
_ ? y = y

--- A choice among the elements of a list.
anyOf :: [a] -> a
anyOf (x : xs) = x ? anyOf xs

--- Has no value.
failed :: a
failed external

--- A fresh free variable.
unknown :: Data a => a
unknown = let x free in x

--- Unification: `True` if both sides evaluate to terms that binding variables makes equal. It is never `False`.
(=:=) :: Data a => a -> a -> Bool
x =:= y = primUnify x y

--- Another name for `=:=`.
constrEq :: a -> a -> Bool
constrEq x y = primUnify x y

--- Matches a functional pattern: binds the variables on the left to parts of the right, without evaluating those.
(=:<=) :: Data a => a -> a -> Bool
pattern =:<= x = primUnifyPattern pattern x

--- `=:<=`, for a pattern in which no variable occurs twice.
(=:<<=) :: Data a => a -> a -> Bool
pattern =:<<= x = primUnifyPattern pattern x

--- Concurrent conjunction: while one side waits for a variable, the other goes on. It is never `False`.
(&) :: Bool -> Bool -> Bool
a & b = primBeside (solve a) second &> second
 where second = solve b

--- The second argument, if the first can be made `True`.
(&>) :: Bool -> a -> a
True &> x = x

--- Another name for `&>`.
cond :: Bool -> a -> a
cond True x = x

--- Has a value only where its argument is `True`.
solve :: Bool -> Bool
solve True = True

--- The constraint that always holds.
success :: Bool
success = True

--- Solves a constraint as an action. Later actions see its bindings.
doSolve :: Bool -> IO ()
doSolve constraint = constraint &> return ()

--- Evaluates the first argument to head normal form, and is the second.
seq :: a -> b -> b
seq external

--- Applies a function to the head normal form of its argument.
($!) :: (a -> b) -> a -> b
f $! x = x `seq` f x

--- Applies a function to the normal form of its argument.
($!!) :: (a -> b) -> a -> b
f $!! x = f $! primNormalForm x

--- Like `$!`, and waits while the argument is an unbound variable.
($#) :: (a -> b) -> a -> b
f $# x = f $! primEnsureNotFree x

--- Like `$!!`, and waits while the argument holds an unbound variable.
($##) :: (a -> b) -> a -> b
f $## x = f $! primGroundNormalForm x

--- Its argument, once that is not an unbound variable.
ensureNotFree :: a -> a
ensureNotFree x = primEnsureNotFree x

--- The same list, but each cell waits until it is bound instead of being narrowed.
ensureSpine :: [a] -> [a]
ensureSpine list = case list of
  []     -> []
  x : xs -> x : ensureSpine xs

--- Its argument, completely evaluated.
normalForm :: a -> a
normalForm x = primNormalForm x

--- Its argument, completely evaluated, once every variable in it is bound.
groundNormalForm :: a -> a
groundNormalForm x = primGroundNormalForm x

--- Raises a `UserError`. Unlike a failure, it ends the whole search unless it is caught.
error :: String -> a
error message = primRaise (UserError message)

-- The tree of an expression's choices, as `primChoiceTree` builds it.
data Choices a = ChoiceValue a | ChoiceFailure | ChoiceFork (Choices a) (Choices a)

primUnify, primUnifyPattern :: a -> a -> Bool
primUnify external
primUnifyPattern external

-- The FlatCurry of a default rule calls it too.
primSetValues :: (a -> b) -> a -> [b]
primSetValues external

primBeside :: Bool -> Bool -> Bool
primBeside external

primEnsureNotFree, primNormalForm, primGroundNormalForm :: a -> a
primEnsureNotFree external
primNormalForm external
primGroundNormalForm external

primRaise :: IOError -> a
primRaise external
