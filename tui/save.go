package tui

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"uplens/internal/browse"
)

func (u *ui) saveKey(what string, sel browse.Selection) binding {
	return bind("s", "save", "save "+what+" as pcapng, with findings as comments", func() {
		u.askPath("Save "+what+" as", fileStem(sel)+".pcapng", func(path string) (string, error) {
			n, err := u.session.Save(u.ctx, sel, path)
			return fmt.Sprintf("Wrote %s to %s.", count(n, "packet"), path), err
		})
	})
}

func fileStem(sel browse.Selection) string {
	switch {
	case len(sel.Streams) > 0:
		return "stream-" + number(sel.Streams[0])
	case len(sel.Calls) > 0:
		return "call-" + number(sel.Calls[0])
	}
	return "packets"
}

// askPath asks for a file, twice before it replaces one, and writes it in the background.
func (u *ui) askPath(label, name string, write func(path string) (done string, err error)) {
	confirmed := ""
	u.ask(label, name, func(path string) error {
		if path = expandHome(strings.TrimSpace(path)); path == "" || path == "-" {
			return errors.New("name a file")
		}
		info, err := os.Stat(path)
		exists := err == nil
		if exists && !info.Mode().IsRegular() {
			return fmt.Errorf("%s is not a plain file", path)
		}
		if err := u.opts.CheckOutput(path); err != nil {
			return err
		}
		if exists && path != confirmed {
			confirmed = path
			return fmt.Errorf("%s exists: Enter again replaces it", path)
		}
		u.background("Writing "+path, func() (string, error) { return write(path) })
		return nil
	})
}

func expandHome(path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	return path
}
