package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"
)

// file is one member of an archive.
type file struct {
	path       string
	data       []byte
	executable bool
}

func (f file) mode() fs.FileMode {
	if f.executable {
		return 0o755
	}
	return 0o644
}

// under moves files into a folder, and sorts them.
func under(dir string, files []file) []file {
	files = slices.Clone(files)
	for i := range files {
		files[i].path = dir + "/" + files[i].path
	}
	slices.SortFunc(files, func(a, b file) int { return strings.Compare(a.path, b.path) })
	return files
}

// writeTarGz lists each folder before its files, as dpkg needs.
func writeTarGz(w io.Writer, files []file, at time.Time) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	header := func(kind byte, name string, mode fs.FileMode, size int) error {
		return archive.WriteHeader(&tar.Header{
			Typeflag: kind, Name: name, Mode: int64(mode), Size: int64(size), ModTime: at, Uname: "root", Gname: "root", Format: tar.FormatGNU,
		})
	}
	listed := map[string]bool{}
	for _, f := range files {
		dirs, _ := path.Split(f.path)
		var dir string
		for name := range strings.SplitAfterSeq(dirs, "/") {
			if dir += name; !listed[dir] {
				listed[dir] = true
				if err := header(tar.TypeDir, dir, 0o755, 0); err != nil {
					return err
				}
			}
		}
		if err := header(tar.TypeReg, f.path, f.mode(), len(f.data)); err != nil {
			return err
		}
		if _, err := archive.Write(f.data); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func writeZip(w io.Writer, files []file, at time.Time) error {
	archive := zip.NewWriter(w)
	for _, f := range files {
		header := &zip.FileHeader{Name: f.path, Method: zip.Deflate, Modified: at}
		header.SetMode(f.mode())
		member, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := member.Write(f.data); err != nil {
			return err
		}
	}
	return archive.Close()
}
