package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"uplens/internal/dev/netnstest"
	"uplens/internal/probe/fleet/natstest"
)

// manual returns the text of each page, by its path.
func manual(t *testing.T) map[string]string {
	paths, err := filepath.Glob(root + "/docs/*.md")
	must(t, err)
	pages := map[string]string{}
	for _, path := range append(paths, root+"/README.md", root+"/samples/README.md") {
		text, err := os.ReadFile(path)
		must(t, err)
		pages[path] = string(text)
	}
	return pages
}

func TestEveryLinkOfTheManualLeadsSomewhere(t *testing.T) {
	for page, text := range manual(t) {
		for _, link := range regexp.MustCompile(`\]\(([^)#:]*)#?([^):]*)\)`).FindAllStringSubmatch(text, -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			content, err := os.ReadFile(target)
			anchors := "\n" + strings.NewReplacer(" ", "-", ".", "", ",", "", "`", "").Replace(strings.ToLower(string(content)))
			if err != nil || link[2] != "" && !strings.Contains(anchors, "#-"+link[2]+"\n") {
				t.Errorf("%s: %s", page, link[0])
			}
		}
	}
}

// workplace returns a folder with the files that the manual's commands name.
func workplace(t *testing.T) string {
	dir, samples := t.TempDir(), os.DirFS(root+"/samples")
	must(t, os.CopyFS(filepath.Join(dir, "samples"), samples))
	for name, sample := range map[string]string{
		"captures/a.pcap": "aoip-mux.pcap", "ring/1.pcap": "sip-amr.pcap", "ring/2.pcap": "nb-mux.pcap", "call.pcap": "aoip-mux.pcap",
		"before.pcap": "aoip-clean.pcap", "after.pcap": "aoip-mux.pcap", "access-side.pcapng": "gst-gsm.pcapng", "core-side.pcapng": "gst-pcma.pcap",
	} {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		must(t, os.Link(filepath.Join(dir, "samples", sample), filepath.Join(dir, name)))
	}
	config, err := os.ReadFile(root + "/internal/report/config/testdata/v1.yaml")
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, "uplens.yaml"), config, 0o600))
	return dir
}

// The commands of a page run in its order. Those that need an interface or a broker get them in a namespace.
func TestTheCommandsOfTheManualRun(t *testing.T) {
	program, err := build()
	must(t, err)
	here := strings.NewReplacer("go run ./cmd/uplens", "uplens", "/usr/share/doc/uplens/", "", "eth0", netnstest.Receiver, "eth1", netnstest.Receiver,
		"//broker:", "//127.0.0.1:", "--follow", "--duration 100ms")
	for page, text := range manual(t) {
		var commands []string
		for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(here.Replace(text), -1) {
			commands = append(commands, regexp.MustCompile(`(?m)^uplens [^|#\n]*`).FindAllString(block[1], -1)...)
		}
		if len(commands) == 0 {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			dir := workplace(t)
			var ns *netnstest.Namespace
			for _, command := range commands {
				captures := strings.Contains(command, " -i ")
				if captures && ns == nil {
					if ns = netnstest.New(t); strings.Contains(command, "--nats") {
						natstest.NewIn(t, ns, natstest.JetStream(t)...)
					}
				}
				if _, err := exec.LookPath("tcpdump"); err != nil && strings.Contains(command, " -f ") {
					continue
				}
				var output strings.Builder
				cmd := exec.CommandContext(t.Context(), "sh", "-c", "exec "+command)
				cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &output, &output
				cmd.Env = append(os.Environ(), "PATH="+filepath.Dir(program)+":"+os.Getenv("PATH"), "XDG_STATE_HOME="+dir, "GORACE=atexit_sleep_ms=0")
				if ns == nil {
					must(t, cmd.Start())
				} else if ns.Start(cmd); captures {
					ns.AwaitCapture()
					ns.Replay(root+"/samples/sip-amr.pcap", 0)
					must(t, cmd.Process.Signal(os.Interrupt))
				}
				_ = cmd.Wait()
				const findings, noVoice = 1, 3
				status := cmd.ProcessState.ExitCode()
				if output.Len() == 0 || status != 0 && status != findings && (status != noVoice || !strings.Contains(command, "fleet")) {
					t.Errorf("%s: exit status %d\n%s", command, status, &output)
				}
			}
		})
	}
}
