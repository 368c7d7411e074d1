package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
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
		"access-side.pcapng": "gst-gsm.pcapng", "core-side.pcapng": "gst-pcma.pcap",
	} {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		must(t, os.Link(filepath.Join(dir, "samples", sample), filepath.Join(dir, name)))
	}
	config, err := os.ReadFile(root + "/internal/report/config/testdata/v1.yaml")
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, "uplens.yaml"), config, 0o600))
	return dir
}

// blocks returns the lines of a page's code blocks in one language.
func blocks(page, language string) (lines []string) {
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)\n```").FindAllStringSubmatch(page, -1) {
		lines = append(lines, strings.Split(block[1], "\n")...)
	}
	return lines
}

var (
	// setUp matches the commands that would change the machine, or that other tests stand for: those of the
	// toolchain, the package and the broker.
	setUp = regexp.MustCompile(`^(go (test|install|mod|run \./internal/dev)|export PATH|sudo (apt|setcap)|man|nats-server)\b`)
	// otherTool matches a program that captures into a pipe. A file takes its place.
	otherTool = regexp.MustCompile(`^(ssh|sudo tcpdump|dumpcap) [^|]*\|`)
	comment   = regexp.MustCompile(` +#.*`)
	// needs has the programs that not every machine has, by the words of a command that call for them.
	needs = map[string]string{" -f ": "tcpdump", "| jq ": "jq", "needs sox": "sox", "--format wav": "sox", ".wav": "sox"}
)

// commandsOf returns the commands of a page that this machine can run, as it can run them.
func commandsOf(t *testing.T, page string) (commands []string) {
	here := strings.NewReplacer("go run ./cmd/uplens", "uplens", "/usr/share/doc/uplens/", "", "eth0", netnstest.Receiver, "eth1", netnstest.Receiver,
		"//broker:", "//127.0.0.1:", "--follow", "--duration 100ms")
	for _, line := range blocks(here.Replace(page), "sh") {
		command := comment.ReplaceAllString(line, "")
		switch {
		case setUp.MatchString(command) || lacksProgram(line):
		case otherTool.MatchString(command):
			commands = append(commands, otherTool.ReplaceAllString(command, "cat call.pcap |"))
		case strings.HasPrefix(command, "uplens "):
			commands = append(commands, "exec "+command) // so that a signal reaches it
		default:
			t.Errorf("no test runs %q", line)
		}
	}
	return commands
}

func lacksProgram(line string) bool {
	for words, program := range needs {
		if _, err := exec.LookPath(program); err != nil && strings.Contains(line, words) {
			return true
		}
	}
	return false
}

// The commands of a page run in its order, and print what its text blocks quote.
func TestTheCommandsOfTheManualRun(t *testing.T) {
	oneLine := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	for path, page := range manual(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			commands := commandsOf(t, page)
			if len(commands) == 0 {
				return
			}
			// Those that capture come last, since the test ends there without the right to make a namespace.
			onInterface := func(command string) bool { return strings.Contains(command, " -i ") }
			onNetwork := func(command string) bool { return onInterface(command) || strings.Contains(command, "--nats") }
			dir := workplace(t)
			var printed string
			for _, command := range slices.DeleteFunc(slices.Clone(commands), onNetwork) {
				printed += runCommand(t, dir, command, func(cmd *exec.Cmd) { must(t, cmd.Start()) })
			}
			for _, quoted := range blocks(page, "text") {
				if !strings.Contains(oneLine(printed), oneLine(quoted)) {
					t.Errorf("no command prints %q", quoted)
				}
			}
			if commands = slices.DeleteFunc(commands, func(c string) bool { return !onNetwork(c) }); len(commands) == 0 {
				return
			}
			ns := netnstest.New(t)
			if strings.Contains(commands[0], "--nats") {
				natstest.NewIn(t, ns, natstest.JetStream(t)...)
			}
			for _, command := range commands {
				runCommand(t, dir, command, func(cmd *exec.Cmd) {
					if ns.Start(cmd); onInterface(command) {
						ns.AwaitCapture()
						ns.Replay(root+"/samples/sip-amr.pcap", 0)
						must(t, cmd.Process.Signal(os.Interrupt))
					}
				})
			}
		})
	}
}

// runCommand returns what a command prints. It must print something, and end with a verdict.
func runCommand(t *testing.T, dir, command string, start func(*exec.Cmd)) string {
	program, err := build()
	must(t, err)
	var output strings.Builder
	cmd := exec.CommandContext(t.Context(), "sh", "-c", command)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &output, &output
	cmd.Env = append(os.Environ(), "PATH="+filepath.Dir(program)+":"+os.Getenv("PATH"), "XDG_STATE_HOME="+dir, "GORACE=atexit_sleep_ms=0")
	start(cmd)
	_ = cmd.Wait()
	const findings, noVoice = 1, 3
	status := cmd.ProcessState.ExitCode()
	if output.Len() == 0 || status != 0 && status != findings && (status != noVoice || !strings.Contains(command, "fleet")) {
		t.Errorf("%s: exit status %d\n%s", command, status, &output)
	}
	return output.String()
}

func TestTheManualNamesFlagsRulesAndFieldsThatExist(t *testing.T) {
	dir := t.TempDir()
	output := func(command string) string {
		return runCommand(t, dir, command, func(cmd *exec.Cmd) { must(t, cmd.Start()) })
	}
	catalogue := output("uplens rules; uplens fields")
	listed := catalogue
	for _, command := range regexp.MustCompile(`(?m)^  ([a-z]+)  +[A-Z]`).FindAllStringSubmatch(output("uplens --help"), -1) {
		listed += output("uplens " + command[1] + " --help")
	}
	known := strings.Fields(listed)
	flag, dotted := regexp.MustCompile("`(--[a-z-]+)[ `]"), regexp.MustCompile("`(([a-z_]+\\.)[a-z0-9_.-]+)`")
	for path, page := range manual(t) {
		if filepath.Base(path) == "architecture.md" { // it names Go's files and identifiers
			continue
		}
		for _, name := range slices.Concat(flag.FindAllStringSubmatch(page, -1), dotted.FindAllStringSubmatch(page, -1)) {
			isFlag := len(name) == 2
			isOurs := isFlag || strings.Contains(catalogue, "\n"+name[2]) && filepath.Ext(name[1]) != ".pcapng"
			if isOurs && !slices.Contains(known, name[1]) {
				t.Errorf("%s names %s", path, name[1])
			}
		}
	}
}

func TestTheReadmeListsEveryPage(t *testing.T) {
	pages := manual(t)
	_, index, _ := strings.Cut(pages[root+"/README.md"], "## Manual")
	for path := range pages {
		if name := strings.TrimPrefix(path, root+"/"); name != "README.md" && !strings.Contains(index, "("+name+")") {
			t.Errorf("the index lacks %s", name)
		}
	}
}
