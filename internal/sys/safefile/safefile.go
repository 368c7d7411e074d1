// Package safefile writes files so that a failure never leaves half a file in place of a good one.
package safefile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const maxLinks = 40 // as in Linux

// File is an output that appears under its name only when Commit succeeds. It does not buffer.
type File struct {
	f      *os.File
	path   string // as the user gave it
	target string // what Commit replaces; empty when f is written directly
	err    error  // the first failure
	done   bool
}

// Write gives fill a buffered writer, and puts the result at path if all went well.
func Write(path string, perm fs.FileMode, fill func(io.Writer) error) error {
	f, err := Create(path, perm)
	if err != nil {
		return err
	}
	defer f.Abort()
	w := bufio.NewWriterSize(f, 64<<10)
	if err := fill(w); err != nil {
		return err
	}
	if err := w.Flush(); err != nil {
		return err
	}
	return f.Commit()
}

// Create starts a file beside path, following symbolic links. Its permission is perm less the umask,
// and never wider than that of a file it replaces. Devices, FIFOs and open descriptors such as
// /dev/stdout are written directly.
func Create(path string, perm fs.FileMode) (*File, error) {
	f := &File{path: path}
	if err := f.open(perm); err != nil {
		return nil, f.fail(err)
	}
	return f, nil
}

func (f *File) open(perm fs.FileMode) error {
	target, err := resolve(f.path)
	if err != nil {
		return err
	}
	if fd, ok := descriptor(target); ok {
		f.f, err = duplicate(fd, target)
		return err
	}
	info, err := os.Stat(target)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a directory")
	default:
		if f.f, err = os.OpenFile(target, os.O_WRONLY, 0); err != nil || !info.Mode().IsRegular() {
			return err
		}
		f.f.Close() // opened only so that a read-only file is refused
		perm &= info.Mode().Perm()
	}
	f.target = target
	temp := filepath.Join(filepath.Dir(target), ".uplens-"+rand.Text()[:12]+".part")
	f.f, err = os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	return err
}

// resolve follows symbolic links, also to a file that does not exist yet. It stops at a descriptor.
func resolve(path string) (string, error) {
	if path == "" {
		return "", errors.New("the name is empty")
	}
	for range maxLinks {
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, name)
		if _, ok := descriptor(path); ok || !isLink(path) {
			return path, nil
		}
		if path, err = os.Readlink(path); err != nil {
			return "", err
		}
		if !filepath.IsAbs(path) { // not Join, which would resolve ".." by the letter
			path = strings.TrimSuffix(dir, string(filepath.Separator)) + string(filepath.Separator) + path
		}
	}
	return "", errors.New("too many levels of symbolic links")
}

func isLink(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode()&fs.ModeSymlink != 0
}

// Write appends p. After a failure, Commit fails too.
func (f *File) Write(p []byte) (int, error) {
	if f.err != nil {
		return 0, f.err
	}
	n, err := f.f.Write(p)
	return n, f.fail(err)
}

// Commit puts the file in place, or removes it and returns the first failure.
func (f *File) Commit() error {
	if f.done {
		return f.err
	}
	f.done = true
	if f.target == "" {
		return f.fail(f.f.Close())
	}
	if f.err == nil {
		f.err = f.fail(f.f.Sync()) // some file systems report a full disk only now
	}
	if f.fail(f.f.Close()) != nil || f.fail(os.Rename(f.f.Name(), f.target)) != nil {
		os.Remove(f.f.Name())
	}
	return f.err
}

// Abort discards what was written. After Commit it does nothing, so it suits a defer.
func (f *File) Abort() {
	if !f.done {
		f.err = f.fail(errors.New("abandoned"))
		_ = f.Commit() // with an error on record, this only cleans up
	}
}

// fail records err, if it is the first, under the user's name for the file, and returns the record.
func (f *File) fail(err error) error {
	if err == nil || f.err != nil {
		return f.err
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	f.err = fmt.Errorf("cannot write %s: %w", f.path, err)
	return f.err
}

// IsSpecial reports whether there is something other than a regular file at path, such as a FIFO.
func IsSpecial(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

// RefuseOverwrite fails if output is one of the files that are read.
func RefuseOverwrite(output string, inputs []string) error {
	if target, err := os.Stat(output); err == nil && target.Mode().IsRegular() {
		for _, path := range inputs {
			if info, err := os.Stat(path); err == nil && os.SameFile(info, target) {
				return fmt.Errorf("%s is an input of this run, and would be overwritten", output)
			}
		}
	}
	return nil
}

// Try fails if path could not be written, or is one of the inputs. It leaves path as it is.
func Try(path string, inputs []string) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil // to open a FIFO is to use it
	}
	if err := RefuseOverwrite(path, inputs); err != nil {
		return err
	}
	f, err := Create(path, 0o600)
	if err == nil {
		f.Abort()
	}
	return err
}
