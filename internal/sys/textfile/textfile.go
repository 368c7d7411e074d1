// Package textfile reads text files however an editor or a shell saved them.
package textfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Open returns the file as UTF-8 without a byte order mark. It may be UTF-16, which is what
// the > of Windows PowerShell writes.
func Open(path string) (io.ReadCloser, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	in := bufio.NewReader(f)
	head, err := in.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		f.Close()
		return nil, unreadable(path, err)
	}
	var unmarked transform.Transformer = transform.Nop
	switch { // the first character of our files is ASCII, which gives UTF-16 away
	case len(head) < 2:
	case head[0] != 0 && head[1] == 0:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case head[0] == 0 && head[1] != 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return struct {
		io.Reader
		io.Closer
	}{transform.NewReader(in, unicode.BOMOverride(unmarked)), f}, nil
}

// Read returns the whole text of a file of at most limit octets.
func Read(path string, limit int) ([]byte, error) {
	f, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, int64(limit)+1))
	if err != nil {
		return nil, unreadable(path, err)
	}
	if len(text) > limit {
		return nil, fmt.Errorf("%s is larger than %d MiB", path, limit>>20)
	}
	return text, nil
}

func unreadable(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("%s cannot be read: %w", path, err)
}
