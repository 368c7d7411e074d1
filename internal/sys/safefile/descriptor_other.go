//go:build !unix

package safefile

import (
	"errors"
	"os"
)

// descriptor finds none: only Unix has names for open files.
func descriptor(string) (fd int, ok bool) { return 0, false }

func duplicate(int, string) (*os.File, error) { return nil, errors.ErrUnsupported }
