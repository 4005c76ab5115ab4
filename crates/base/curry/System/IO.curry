--- Input and output through handles. Whatever the system refuses raises an `IOError`.
---
--- Output is UTF-8. Input may also be UTF-16 with a byte-order mark, Latin-1 or Windows-1252.
module System.IO
  ( Handle, IOMode (..), SeekMode (..), stdin, stdout, stderr, openFile, withFile, hClose, hFlush, hSeek
  , hGetChar, hGetLine, hGetContents, getContents, hIsEOF, isEOF, hReady, hWaitForInput, hWaitForInputs
  , hPutChar, hPutStr, hPutStrLn, hPrint, hIsReadable, hIsWritable, hIsTerminalDevice
  ) where

import Prelude.Internal

--- An open file, pipe or connection.
newtype Handle = Handle Int
  deriving Eq

--- What a file is opened for.
data IOMode
  = ReadMode   -- ^ reading
  | WriteMode  -- ^ writing, in place of what it holds
  | AppendMode -- ^ writing after what it holds

--- Where an offset is counted from.
data SeekMode
  = AbsoluteSeek -- ^ the start
  | RelativeSeek -- ^ the present position
  | SeekFromEnd  -- ^ the end

--- Standard input.
stdin :: Handle
stdin = Handle inputStream

--- Standard output.
stdout :: Handle
stdout = Handle outputStream

--- Standard error.
stderr :: Handle
stderr = Handle errorStream

--- Opens a file. `WriteMode` empties it.
openFile :: FilePath -> IOMode -> IO Handle
openFile path ReadMode   = Handle <$> effect hostOpenForReading path
openFile path WriteMode  = effect2 hostOpenForWriting path False
openFile path AppendMode = effect2 hostOpenForWriting path True

--- Runs an action on an open file, and closes the file even if the action raises an error.
withFile :: FilePath -> IOMode -> (Handle -> IO a) -> IO a
withFile path mode action = do
  handle <- openFile path mode
  result <- action handle `catch` \problem -> hClose handle >> ioError problem
  hClose handle
  return result

--- Flushes and closes a handle. Closing it again does nothing.
hClose :: Handle -> IO ()
hClose (Handle stream) = effect hostClose stream

--- Sends on the output that is buffered.
hFlush :: Handle -> IO ()
hFlush handle = effect hostFlush handle

--- Moves to an offset in a file, in bytes.
hSeek :: Handle -> SeekMode -> Int -> IO ()
hSeek handle AbsoluteSeek offset = effect3 hostSeek handle 0 offset
hSeek handle RelativeSeek offset = effect3 hostSeek handle 1 offset
hSeek handle SeekFromEnd  offset = effect3 hostSeek handle 2 offset

--- Reads a character. At the end of the input it raises an error.
hGetChar :: Handle -> IO Char
hGetChar (Handle stream) = effect hostGetChar stream

--- Reads a line, without its line end. At the end of the input it raises an error.
hGetLine :: Handle -> IO String
hGetLine (Handle stream) = effect hostGetLine stream

--- Reads all that is left, and closes the handle. A terminal or a pipe is read on demand, and a file at once.
hGetContents :: Handle -> IO String
hGetContents (Handle stream) = readToEnd stream

--- Reads all that is left of standard input.
getContents :: IO String
getContents = hGetContents stdin

--- Whether the input is at its end. It waits until that is known.
hIsEOF :: Handle -> IO Bool
hIsEOF handle = effect hostIsAtEnd handle

--- Whether standard input is at its end.
isEOF :: IO Bool
isEOF = hIsEOF stdin

--- Whether reading would not have to wait.
hReady :: Handle -> IO Bool
hReady handle = hWaitForInput handle 0

--- Whether input comes within so many milliseconds. A negative time means no limit.
hWaitForInput :: Handle -> Int -> IO Bool
hWaitForInput handle milliseconds = (>= 0) <$> hWaitForInputs [handle] milliseconds

--- The position of a handle on which input comes within so many milliseconds, or else -1.
hWaitForInputs :: [Handle] -> Int -> IO Int
hWaitForInputs handles milliseconds = effect2 hostWaitForInputs handles milliseconds

--- Writes a character.
hPutChar :: Handle -> Char -> IO ()
hPutChar handle c = hPutStr handle [c]

--- Writes a string, as it is computed.
hPutStr :: Handle -> String -> IO ()
hPutStr (Handle stream) text = IO (\world -> ensureNotFree stream `seq` writeString stream text world)

--- Writes a string and a line feed.
hPutStrLn :: Handle -> String -> IO ()
hPutStrLn handle text = hPutStr handle text >> hPutChar handle '\n'

--- Writes a value's text and a line feed.
hPrint :: Show a => Handle -> a -> IO ()
hPrint handle x = hPutStrLn handle (show x)

--- Whether the handle is open for reading.
hIsReadable :: Handle -> IO Bool
hIsReadable handle = effect hostIsReadable handle

--- Whether the handle is open for writing.
hIsWritable :: Handle -> IO Bool
hIsWritable handle = effect hostIsWritable handle

--- Whether the handle is a terminal.
hIsTerminalDevice :: Handle -> IO Bool
hIsTerminalDevice handle = effect hostIsTerminal handle

hostOpenForWriting :: FilePath -> Bool -> Done Handle
hostOpenForWriting external

hostFlush :: Handle -> Done ()
hostFlush external

hostSeek :: Handle -> Int -> Int -> Done ()
hostSeek external

hostWaitForInputs :: [Handle] -> Int -> Done Int
hostWaitForInputs external

hostIsAtEnd, hostIsReadable, hostIsWritable, hostIsTerminal :: Handle -> Done Bool
hostIsAtEnd external
hostIsReadable external
hostIsWritable external
hostIsTerminal external
