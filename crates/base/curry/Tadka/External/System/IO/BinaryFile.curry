--- The external operations of `System.IO.BinaryFile`, in the package bindata.
module Tadka.External.System.IO.BinaryFile (prim_openBinaryFile, prim_hGetByte, prim_hPutByte) where

import Prelude.Internal (Done, effect, effect2)
import System.IO (Handle, IOMode, openFile)

prim_openBinaryFile :: FilePath -> IOMode -> IO Handle
prim_openBinaryFile path mode = do
  handle <- openFile path mode
  effect hostExpectBytes handle
  return handle

prim_hGetByte :: Handle -> IO Int
prim_hGetByte handle = effect hostGetByte handle

prim_hPutByte :: Handle -> Int -> IO ()
prim_hPutByte handle byte = effect2 hostPutByte handle byte

hostExpectBytes :: Handle -> Done ()
hostExpectBytes external

hostGetByte :: Handle -> Done Int
hostGetByte external

hostPutByte :: Handle -> Int -> Done ()
hostPutByte external
