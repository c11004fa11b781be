package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// diskCauses names the failures of a file system that waiting cannot mend. The rest, such as EIO or a stale
// NFS handle, are outages.
var diskCauses = map[syscall.Errno]string{
	syscall.ENOSPC:       "the disk is full",
	syscall.EDQUOT:       "the disk quota is used up",
	syscall.EFBIG:        "the limit on a file's size is reached",
	syscall.EACCES:       "no permission",
	syscall.EPERM:        "no permission",
	syscall.EROFS:        "the file system is read-only",
	syscall.ENOTDIR:      "a file is where a folder should be",
	syscall.EISDIR:       "a folder is where a file should be",
	syscall.EEXIST:       "a folder is where a file should be", // as os.Rename reports it
	syscall.ENOTEMPTY:    "a folder is where a file should be",
	syscall.ENAMETOOLONG: "the path is too long",
	syscall.EINVAL:       "the file system refuses this name",
	syscall.ELOOP:        "a loop of links",
	syscall.EXDEV:        "the store spans two file systems",
}

// diskError marks an error of the file system as final if it is so.
func diskError(err error) error {
	var errno syscall.Errno
	if errors.As(err, &errno) && diskCauses[errno] != "" {
		return fmt.Errorf("%w: %s: %w", ErrFinal, diskCauses[errno], err)
	}
	return err
}

func absent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// unsupported recognises the ways in which a file system says that it lacks an operation.
func unsupported(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EPERM) || errors.Is(err, syscall.EINVAL)
}

// writeSynced writes a new file, whose permissions follow the umask.
func writeSynced(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if _, err = file.Write(data); err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// makeFolder is a durable os.MkdirAll.
func makeFolder(path string) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	parent := filepath.Dir(path)
	if err := makeFolder(parent); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o777); err != nil && !errors.Is(err, fs.ErrExist) && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) { // a broken link, or a place like /proc
		return fmt.Errorf("%w: no folder can be made at %s: %w", ErrFinal, path, fs.ErrNotExist)
	}
	return syncFolder(parent)
}

// syncFolder makes the names in a folder durable, where the file system and the folder's permissions allow it.
// A folder that has been removed meanwhile has none.
func syncFolder(path string) error {
	dir, err := os.Open(path)
	if err == nil {
		err = errors.Join(dir.Sync(), dir.Close())
	}
	if unsupported(err) || errors.Is(err, fs.ErrPermission) || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
