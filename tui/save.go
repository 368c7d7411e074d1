package tui

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/internal/view/audio"
	"uplens/internal/view/browse"
)

func (u *ui) saveKey(what string, sel browse.Selection) binding {
	return bind("s", "save", "save "+what+" as pcapng, with findings as comments", func() {
		u.askPath("Save "+what+" as", fileStem(sel)+".pcapng", func(path string) (string, error) {
			n, err := u.session.Save(u.ctx, sel, path)
			return fmt.Sprintf("Wrote %s to %s.", count(n, "packet"), path), err
		})
	})
}

// audioKey writes a WAV file, or after Tab the frames as they were sent.
func (u *ui) audioKey(s *report.Stream) binding {
	return bind("e", "audio", "export the stream's audio", func() {
		format, other := audio.WAV, audio.Native
		label := func() string { return fmt.Sprintf("Export stream %d as %s to the folder", s.ID, format) }
		var confirmed confirmation
		p := u.ask(label(), ".", func(dir string) error {
			dir = expandHome(cmp.Or(strings.TrimSpace(dir), "."))
			entries, _ := os.ReadDir(dir) // the export makes the folder, or says what is wrong with it
			for _, e := range entries {
				ext, ours := strings.CutPrefix(e.Name(), "stream-"+words.Number(s.ID)+".")
				if ours && (ext == "wav") == (format == audio.WAV) && !strings.HasPrefix(ext, "pcap") {
					if err := confirmed.replace(filepath.Join(dir, e.Name())); err != nil {
						return err
					}
					break
				}
			}
			u.background("Exporting stream "+words.Number(s.ID), func() (string, error) {
				paths, err := u.session.SaveAudio(u.ctx, s, dir, format)
				return "Wrote " + words.Join(paths) + ".", err
			})
			return nil
		})
		p.more = func() []binding {
			return []binding{bind("Tab", "as "+string(other), "", func() {
				format, other = other, format
				p.label, p.err = label(), nil
			})}
		}
	})
}

// confirmation is the file that the user has been warned of.
type confirmation string

func (c *confirmation) replace(path string) error {
	if *c == confirmation(path) {
		return nil
	}
	*c = confirmation(path)
	return fmt.Errorf("%s exists: Enter again replaces it", path)
}

func fileStem(sel browse.Selection) string {
	switch {
	case len(sel.Streams) > 0:
		return "stream-" + words.Number(sel.Streams[0])
	case len(sel.Calls) > 0:
		return "call-" + words.Number(sel.Calls[0])
	}
	return "packets"
}

// askPath asks for a file, twice before it replaces one, and writes it in the background.
func (u *ui) askPath(label, name string, write func(path string) (done string, err error)) *prompt {
	var confirmed confirmation
	return u.ask(label, name, func(path string) error {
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
		if exists {
			if err := confirmed.replace(path); err != nil {
				return err
			}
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
