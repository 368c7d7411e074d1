package tui

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/internal/view/audio"
	"uplens/internal/view/browse"
)

// program is a command and its arguments, which a file's path follows. No shell reads them, and none comes from a packet.
type program []string

var (
	players = []program{
		{"pw-play"}, {"paplay"}, {"afplay"}, {"aplay", "-q"}, {"ffplay", "-nodisp", "-autoexit", "-loglevel", "error"}, {"mpv", "--no-video"}, {"play", "-q"},
	}
	// Without its signalling, Wireshark takes RTP for plain UDP.
	wireshark = program{"wireshark", "--enable-heuristic", "rtp_udp", "-r"}
)

func (p program) String() string { return p[0] }

func (p program) installed() bool {
	_, err := exec.LookPath(p[0])
	return err == nil
}

// run opens a file, away from the terminal. If the program fails, the error has its last words.
func (p program) run(ctx context.Context, file string) error {
	log, err := os.Create(file + ".log")
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := exec.CommandContext(ctx, p[0], append(p[1:len(p):len(p)], file)...)
	cmd.Stderr = log
	err = cmd.Run()
	if err == nil {
		return nil
	}
	const longest = 200
	said, _ := os.ReadFile(log.Name()) // it only adds to the error
	text := strings.TrimSpace(string(said))
	return fmt.Errorf("%v failed: %w. %.*s", p, err, longest, text[strings.LastIndexByte(text, '\n')+1:])
}

// inScratch runs work in a folder that only the user can read, and removes it.
func inScratch(work func(dir string) error) error {
	dir, err := os.MkdirTemp("", "uplens-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	return work(dir)
}

func (u *ui) playKey(s *report.Stream) binding {
	if u.stopPlaying != nil {
		return bind("P", "stop", "stop playing", u.stopPlaying)
	}
	return bind("P", "play", "play the stream through an installed player", func() {
		for _, p := range players {
			if p.installed() {
				u.play(p, s)
				return
			}
		}
		u.showError(errors.New("no player is installed: none of " + words.Join(players) + " is in PATH. e exports the audio"))
	})
}

func (u *ui) play(player program, s *report.Stream) {
	ctx, stop := context.WithCancel(u.ctx)
	u.stopPlaying = stop
	u.showMessage(fmt.Sprintf("Playing stream %d with %v. P stops.", s.ID, player))
	u.jobs.Go(func() {
		defer stop()
		err := inScratch(func(dir string) error {
			files, err := u.session.SaveAudio(ctx, s, dir, audio.WAV)
			for i := 0; err == nil && i < len(files); i++ {
				err = player.run(ctx, files[i])
			}
			return err
		})
		done := "Played stream " + words.Number(s.ID) + "."
		if ctx.Err() != nil {
			done, err = "Stopped.", nil
		}
		u.finish(done, err, func() { u.stopPlaying = nil })
	})
}

// wiresharkKey opens a copy of the packets, which has the findings as comments. Wireshark stays open when the UI ends.
func (u *ui) wiresharkKey(what string, sel browse.Selection) binding {
	return bind("w", "Wireshark", "open "+what+" in Wireshark", func() {
		if !wireshark.installed() {
			u.showError(fmt.Errorf("%v is not installed, or not in PATH. s saves the packets", wireshark))
			return
		}
		u.showMessage("Opening " + what + " in Wireshark…")
		u.jobs.Go(func() {
			err := inScratch(func(dir string) error {
				file := filepath.Join(dir, fileStem(sel)+".pcapng")
				if _, err := u.session.Save(u.ctx, sel, file); err != nil {
					return err
				}
				ended := make(chan error, 1)
				go func() { ended <- wireshark.run(context.WithoutCancel(u.ctx), file) }()
				select {
				case err := <-ended:
					return err
				case <-u.ctx.Done():
					return nil
				}
			})
			u.finish("Wireshark has closed.", err, func() {})
		})
	})
}
