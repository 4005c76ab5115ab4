--- Operations whose results depend on the order of evaluation, or that look past types.
module System.IO.Unsafe
  ( unsafePerformIO, trace, spawnConstraint, isVar, identicalVar, isGround
  , compareAnyTerm, showAnyTerm, showAnyExpression, readsAnyUnqualifiedTerm, readAnyUnqualifiedTerm
  ) where

import Prelude.Internal (Done (..), perform)
import System.IO (hPutStrLn, stderr)
import Tadka.Type (Type, theType)

--- Runs an action when its result is needed, in whichever branch of a search needs it.
unsafePerformIO :: IO a -> a
unsafePerformIO action = case perform action False of
  Done result -> result

--- Writes a line to standard error when the value is needed, and is the value.
trace :: String -> a -> a
trace message x = unsafePerformIO (hPutStrLn stderr message >> return x)

--- Starts a constraint and is the value, which goes on while the constraint waits.
spawnConstraint :: Bool -> a -> a
spawnConstraint constraint x = primSpawn (solve constraint) x

--- Whether the argument evaluates to a variable that is unbound at present.
isVar :: Data a => a -> Bool
isVar x = primIsVar x

--- Whether both arguments evaluate to the same unbound variable.
identicalVar :: Data a => a -> a -> Bool
identicalVar x y = primIsVar x && primIsVar y && compareAnyTerm x y == EQ

--- Whether the argument's normal form has no unbound variable at present.
isGround :: Data a => a -> Bool
isGround x = hostIsGround x

--- Compares normal forms from left to right: variables first, and constructors in the order of their declaration.
compareAnyTerm :: a -> a -> Ordering
compareAnyTerm x y = hostComparePair (x, y)

--- The normal form in prefix notation, whatever `Show` instance there is.
showAnyTerm :: a -> String
showAnyTerm x = hostShowTerm x

--- The same as `showAnyTerm`. Compiled code keeps no text of an expression, so this too evaluates its argument.
showAnyExpression :: a -> String
showAnyExpression x = hostShowTerm x

--- Reads a term in prefix notation, with constructors of the named modules. One of another type is no parse.
readsAnyUnqualifiedTerm :: [String] -> String -> [(a, String)]
readsAnyUnqualifiedTerm modules text = (hostReadsTerm theType $## modules) $## text

--- Reads a whole text with `readsAnyUnqualifiedTerm`, or raises an error.
readAnyUnqualifiedTerm :: [String] -> String -> a
readAnyUnqualifiedTerm modules text = case readsAnyUnqualifiedTerm modules text of
  [(term, rest)] | all isSpace rest -> term
  _ -> error "readAnyUnqualifiedTerm: no parse"

primSpawn :: Bool -> a -> a
primSpawn external

primIsVar, hostIsGround :: a -> Bool
primIsVar external
hostIsGround external

hostComparePair :: (a, a) -> Ordering
hostComparePair external

hostShowTerm :: a -> String
hostShowTerm external

hostReadsTerm :: Type a -> [String] -> String -> [(a, String)]
hostReadsTerm external
