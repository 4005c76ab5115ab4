-- Input and output.
--
-- An action is a function of the world, and its effects are ordered by the cases that wait for `Done`. The world
-- cannot be copied, so before each effect `primSync` waits until only one branch of the search is left.

--- An action that may use the outside world and gives a result.
newtype IO a = IO (Bool -> Done a)

-- The box keeps the result lazy.
data Done a = Done a

--- The name of a file.
type FilePath = String

--- What `catch` handles.
data IOError
  = IOError String     -- ^ from the operating system
  | UserError String   -- ^ from `error`, `fail` or `userError`
  | FailError String   -- ^ an action had no value
  | NondetError String -- ^ an action had more than one value
  deriving Eq

instance Show IOError where
  show (IOError message)     = "i/o error: " ++ message
  show (UserError message)   = "user error: " ++ message
  show (FailError message)   = "fail error: " ++ message
  show (NondetError message) = "nondet error: " ++ message

perform :: IO a -> Bool -> Done a
perform (IO action) world = action world

-- The entry of a program whose goal is an action.
runIO :: IO a -> a
runIO action = case perform action True of
  Done result -> case primSync True of
    Done _ -> result

instance Functor IO where
  fmap f action = IO (\world -> case perform action world of Done x -> Done (f x))

instance Applicative IO where
  pure x = IO (\_ -> Done x)
  f <*> x       = ap f x
  first *> next = first >> next
  liftA2 f x y = liftM2 f x y

instance Alternative IO where
  empty = fail "mzero"
  first <|> second = first `catch` \_ -> second

instance Monad IO where
  action >>= next = IO (\world -> case perform action world of Done x -> perform (next x) world)
  action >> next  = IO (\world -> case perform action world of Done _ -> perform next world)
  return x = IO (\_ -> Done x)

instance MonadFail IO where
  fail message = ioError (UserError message)

instance Monoid a => Monoid (IO a) where
  mempty = return mempty
  mappend x y = liftM2 mappend x y

-- Makes an action of a primitive with an effect, whose operand stays unevaluated.
lazyEffect :: (a -> Done b) -> a -> IO b
lazyEffect primitive x = IO (\world -> case primSync world of Done _ -> primitive x)

-- Makes an action of a host function. The operands make their choices before the world is touched.
effect :: (a -> Done b) -> a -> IO b
effect function x = IO (\world -> primGroundNormalForm x `seq` perform (lazyEffect function x) world)

effect2 :: (a -> b -> Done c) -> a -> b -> IO c
effect2 function x y = IO (\world -> primGroundNormalForm x `seq` perform (effect (function x) y) world)

effect3 :: (a -> b -> c -> Done d) -> a -> b -> c -> IO d
effect3 function x y z = IO (\world -> primGroundNormalForm x `seq` perform (effect2 (function x) y z) world)

--- The error with a message of the program's own.
userError :: String -> IOError
userError message = UserError message

--- Raises an error.
ioError :: IOError -> IO a
ioError problem = effect primRaise problem

--- Runs an action, and the handler if the action raises an error or has no value. Nothing is undone.
catch :: IO a -> (IOError -> IO a) -> IO a
catch action handler = IO (\world -> primCatch action handler world)

-- The host's numbers for the standard streams.
inputStream, outputStream, errorStream :: Int
inputStream = 0
outputStream = 1
errorStream  = 2

writeChar :: Int -> Char -> Bool -> Done ()
writeChar stream c world = primEnsureNotFree c `seq` (case primSync world of Done _ -> primPutChar stream c)

writeString :: Int -> String -> Bool -> Done ()
writeString stream text world = case text of
  []     -> Done ()
  c : cs -> case writeChar stream c world of
    Done _ -> writeString stream cs world

--- Reads a character from standard input. At the end of the input it raises an error.
getChar :: IO Char
getChar = effect hostGetChar inputStream

--- Reads a line from standard input, without its line end. At the end of the input it raises an error.
getLine :: IO String
getLine = effect hostGetLine inputStream

--- Writes a character to standard output.
putChar :: Char -> IO ()
putChar c = IO (writeChar outputStream c)

--- Writes a string to standard output, as it is computed.
putStr :: String -> IO ()
putStr text = IO (writeString outputStream text)

--- Writes a string and a line feed to standard output.
putStrLn :: String -> IO ()
putStrLn text = putStr text >> putChar '\n'

--- Writes a value's text and a line feed to standard output.
print :: Show a => a -> IO ()
print x = putStrLn (show x)

--- The text that a file holds now. Later changes to the file do not affect it. A pipe is read on demand.
readFile :: FilePath -> IO String
readFile path = effect hostOpenForReading path >>= readToEnd

-- A long text stays with the host, and enters the heap piece by piece.
readToEnd :: Int -> IO String
readToEnd stream = fmap (either id (piecesFrom 0)) (effect hostGetContents stream)
 where
  piecesFrom offset text = case hostTextPiece text offset of
    ([], _)       -> []
    (piece, next) -> piece ++ piecesFrom next text

--- Replaces the content of a file, or creates it.
writeFile :: FilePath -> String -> IO ()
writeFile path text = effect2 hostOpenDeferred path False >>= writeAndClose text

--- Adds to the end of a file, or creates it.
appendFile :: FilePath -> String -> IO ()
appendFile path text = effect2 hostOpenDeferred path True >>= writeAndClose text

writeAndClose :: String -> Int -> IO ()
writeAndClose text stream = IO (writeString stream text) >> effect hostClose stream

primSync :: Bool -> Done ()
primSync external

primCatch :: IO a -> (IOError -> IO a) -> Bool -> Done a
primCatch external

primPutChar :: Int -> Char -> Done ()
primPutChar external

hostGetChar :: Int -> Done Char
hostGetChar external

hostGetLine :: Int -> Done String
hostGetLine external

hostGetContents :: Int -> Done (Either String Int)
hostGetContents external

hostTextPiece :: Int -> Int -> (String, Int)
hostTextPiece external

hostOpenForReading :: FilePath -> Done Int
hostOpenForReading external

hostOpenDeferred :: FilePath -> Bool -> Done Int
hostOpenDeferred external

hostClose :: Int -> Done ()
hostClose external
