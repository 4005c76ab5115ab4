--- Mutable cells for actions. A cell holds its content unevaluated.
module Data.IORef (IORef, newIORef, readIORef, writeIORef, modifyIORef) where

import Prelude.Internal (Done, lazyEffect)
import System.IO.Unsafe (unsafePerformIO)

--- A reference to a cell.
external data IORef a

-- So that a type with a reference in it can have the instance too. It goes by the present content.
instance Data a => Data (IORef a) where
  x === y = unsafePerformIO (liftM2 (===) (readIORef x) (readIORef y))
  aValue = unsafePerformIO (newIORef aValue)

--- Makes a cell.
newIORef :: a -> IO (IORef a)
newIORef content = lazyEffect primNewRef content

--- The present content of a cell.
readIORef :: IORef a -> IO a
readIORef reference = lazyEffect primReadRef $# reference

--- Replaces the content of a cell.
writeIORef :: IORef a -> a -> IO ()
writeIORef reference content = (\cell -> lazyEffect (primWriteRef cell) content) $# reference

--- Applies a function to the content of a cell, lazily.
modifyIORef :: IORef a -> (a -> a) -> IO ()
modifyIORef reference f = readIORef reference >>= \content -> writeIORef reference (f content)

primNewRef :: a -> Done (IORef a)
primNewRef external

primReadRef :: IORef a -> Done a
primReadRef external

primWriteRef :: IORef a -> a -> Done ()
primWriteRef external
