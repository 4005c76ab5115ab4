-- Compiles an imperative language to stack code, tidies that, and runs it on a machine of mutable cells.
import Control.Monad (forM_, replicateM, when)
import Data.IORef
import Data.List (nub)

size :: Int
size = 14000

data Op = Plus | Minus | Times | Over | Modulo | Less | Same deriving (Eq, Show)
data Expr = Number Int | Name String | Apply Op Expr Expr
data Statement = String := Expr | If Expr [Statement] [Statement] | While Expr [Statement] | Emit Expr

infix 1 :=

instance Num Expr where
  (+) = Apply Plus
  (-) = Apply Minus
  (*) = Apply Times
  abs e = e * signum e
  signum e = Apply Less 0 e - Apply Less e 0
  fromInt = Number

data Instruction = Push Int | Load Int | Save Int | Do Op | DoWith Op Int | Jump Int | Unless Int | Mark Int | Out
  deriving (Eq, Show)

operate :: Op -> Int -> Int -> Int
operate op a b = case op of
  Plus   -> a + b
  Minus  -> a - b
  Times  -> a * b
  Over   -> a `div` b
  Modulo -> a `mod` b
  Less   -> fromEnum (a < b)
  Same   -> fromEnum (a == b)

-- The compiler's monad counts labels and collects code.
newtype Gen a = Gen (Int -> [Instruction] -> (a, Int, [Instruction]))

runGen :: Gen a -> Int -> [Instruction] -> (a, Int, [Instruction])
runGen (Gen g) = g

instance Functor Gen where
  fmap f m = m >>= return . f
instance Applicative Gen where
  pure x = Gen (\n code -> (x, n, code))
  f <*> x = f >>= \g -> fmap g x
instance Monad Gen where
  m >>= k = Gen (\n code -> case runGen m n code of (x, n', code') -> runGen (k x) n' code')

emit :: Instruction -> Gen ()
emit i = Gen (\n code -> ((), n, i : code))

label :: Gen Int
label = Gen (\n code -> (n, n + 1, code))

assigned :: Statement -> [String]
assigned s = case s of
  x := _     -> [x]
  If _ a b   -> concatMap assigned (a ++ b)
  While _ a  -> concatMap assigned a
  Emit _     -> []

compile :: [Statement] -> [Instruction]
compile program = case runGen (mapM_ statement program) 0 [] of (_, _, code) -> tidy (reverse code)
  where
    slots = zip (nub (concatMap assigned program)) [0 ..]
    slot x = maybe (error ("unknown " ++ x)) id (lookup x slots)
    expression e = case e of
      Number n     -> emit (Push n)
      Name x       -> emit (Load (slot x))
      Apply op a b -> expression a >> expression b >> emit (Do op)
    statement s = case s of
      x := e -> expression e >> emit (Save (slot x))
      Emit e -> expression e >> emit Out
      If c a b -> do
        other <- label
        end <- label
        expression c
        emit (Unless other)
        mapM_ statement a
        mapM_ emit [Jump end, Mark other]
        mapM_ statement b
        emit (Mark end)
      While c body -> do
        top <- label
        end <- label
        emit (Mark top)
        expression c
        emit (Unless end)
        mapM_ statement body
        mapM_ emit [Jump top, Mark end]

tidy :: [Instruction] -> [Instruction]
tidy code = case code of
  Push a : Push b : Do op : rest -> tidy (Push (operate op a b) : rest)
  Push n : Do op : rest          -> DoWith op n : tidy rest
  i : rest                       -> i : tidy rest
  []                             -> []

data Machine = Machine { stack :: IORef [Int], cells :: [IORef Int], clock :: IORef Int, output :: IORef Int }

update :: IORef a -> (a -> a) -> IO ()
update ref f = readIORef ref >>= \x -> writeIORef ref $! f x

pushOn :: Machine -> Int -> IO ()
pushOn m n = n `seq` update (stack m) (n :)

popOff :: Machine -> IO Int
popOff m = readIORef (stack m) >>= \s -> case s of
  n : rest -> writeIORef (stack m) rest >> return n
  []       -> ioError (userError "empty stack")

execute :: Machine -> [Instruction] -> IO ()
execute m program = run program
  where
    targets = marks program
    marks code = case code of
      Mark l : rest -> (l, rest) : marks rest
      _ : rest      -> marks rest
      []            -> []
    goTo l = maybe (ioError (userError "no such label")) run (lookup l targets)
    run [] = return ()
    run (i : rest) = do
      update (clock m) (+ 1)
      case i of
        Push n      -> pushOn m n >> run rest
        Load k      -> readIORef (cells m !! k) >>= pushOn m >> run rest
        Save k      -> popOff m >>= writeIORef (cells m !! k) >> run rest
        Do op       -> do { b <- popOff m; a <- popOff m; pushOn m (operate op a b); run rest }
        DoWith op b -> do { a <- popOff m; pushOn m (operate op a b); run rest }
        Jump l      -> goTo l
        Unless l    -> popOff m >>= \c -> if c == 0 then goTo l else run rest
        Mark _      -> run rest
        Out         -> do { n <- popOff m; update (output m) (\h -> (h * 31 + n) `mod` 1000003); run rest }

count :: String -> Expr -> Expr -> [Statement] -> [Statement]
count x low high body = [x := low, While (Apply Less (Name x) high) (body ++ [x := Name x + 1])]

collatz, primes, divisors :: [Statement]
collatz = count "i" 1 (Number size)
  [ "n" := Name "i", "steps" := 0
  , While (Apply Less 1 (Name "n"))
      [ If (Apply Modulo (Name "n") 2) ["n" := 3 * Name "n" + 1] ["n" := Apply Over (Name "n") 2]
      , "steps" := Name "steps" + 1 ]
  , Emit (Name "steps") ]
primes = count "n" 2 (Number size * 5)
  [ "d" := 2
  , While (Apply Less (Name "d" * Name "d") (Name "n" + 1) * Apply Less 0 (Apply Modulo (Name "n") (Name "d")))
      ["d" := Name "d" + 1]
  , If (Apply Less (Name "n") (Name "d" * Name "d")) [Emit (Name "n")] [] ]
divisors = count "i" 1 (Number size * 5)
  [ "a" := Name "i", "b" := 5040 * 11
  , While (Name "b") ["t" := Apply Modulo (Name "a") (Name "b"), "a" := Name "b", "b" := Name "t"]
  , Emit (Name "a") ]

main :: IO ()
main = forM_ [collatz, primes, divisors] $ \program -> do
  m <- Machine <$> newIORef [] <*> replicateM 8 (newIORef 0) <*> newIORef 0 <*> newIORef 0
  execute m (compile program)
  left <- readIORef (stack m)
  when (not (null left)) (putStrLn "the stack is not empty")
  result <- (,) <$> readIORef (clock m) <*> readIORef (output m)
  print result
