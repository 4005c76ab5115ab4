--- The external operations of `System.Directory`, in the package directory.
module Tadka.External.System.Directory where

import Prelude.Internal (Done, effect, effect2)

data ClockTime = CTime Int

prim_doesFileExist, prim_doesDirectoryExist :: FilePath -> IO Bool
prim_doesFileExist path = effect hostIsFile path
prim_doesDirectoryExist path = effect hostIsDirectory path

prim_fileSize :: FilePath -> IO Int
prim_fileSize path = effect hostFileSize path

prim_getModificationTime :: FilePath -> IO ClockTime
prim_getModificationTime path = CTime <$> effect hostModificationSeconds path

getCurrentDirectory :: IO FilePath
getCurrentDirectory = effect hostGetDirectory ()

prim_getDirectoryContents :: FilePath -> IO [FilePath]
prim_getDirectoryContents path = effect hostListDirectory path

prim_setCurrentDirectory, prim_createDirectory, prim_removeDirectory, prim_removeFile :: FilePath -> IO ()
prim_setCurrentDirectory path = effect hostSetDirectory path
prim_createDirectory path = effect hostCreateDirectory path
prim_removeDirectory path = effect hostRemoveDirectory path
prim_removeFile path      = effect hostRemoveFile path

prim_renameDirectory, prim_renameFile :: FilePath -> FilePath -> IO ()
prim_renameDirectory old new = effect2 hostRename old new
prim_renameFile old new = effect2 hostRename old new

hostIsFile, hostIsDirectory :: FilePath -> Done Bool
hostIsFile external
hostIsDirectory external

hostFileSize, hostModificationSeconds :: FilePath -> Done Int
hostFileSize external
hostModificationSeconds external

hostGetDirectory :: () -> Done FilePath
hostGetDirectory external

hostListDirectory :: FilePath -> Done [FilePath]
hostListDirectory external

hostSetDirectory, hostCreateDirectory, hostRemoveDirectory, hostRemoveFile :: FilePath -> Done ()
hostSetDirectory external
hostCreateDirectory external
hostRemoveDirectory external
hostRemoveFile external

hostRename :: FilePath -> FilePath -> Done ()
hostRename external
