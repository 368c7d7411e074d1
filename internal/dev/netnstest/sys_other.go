//go:build !linux

package netnstest

import (
	"errors"
	"io"
	"os"
)

// Only Linux has network namespaces. Since create fails, New skips the test before the rest is reached.

func create() (*os.File, error)                      { return nil, errors.ErrUnsupported }
func enter(*os.File) (leave func() error, err error) { return nil, errors.ErrUnsupported }
func openSender() (io.WriteCloser, error)            { return nil, errors.ErrUnsupported }
func capturing() bool                                { return false }
