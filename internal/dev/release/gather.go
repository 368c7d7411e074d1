package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

const mainPackage = "./cmd/uplens"

// completionFiles are named as each shell looks for them.
var completionFiles = map[string]string{"bash": "uplens", "zsh": "_uplens", "fish": "uplens.fish", "powershell": "uplens.ps1"}

// output runs a program with additions to the environment.
func output(env []string, name string, args ...string) ([]byte, error) {
	var complaint bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), &complaint
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%v: %w\n%s", cmd, err, bytes.TrimSpace(complaint.Bytes()))
	}
	return out, nil
}

// identify takes the time from the last commit, a missing maintainer from its author, and a missing version
// from the last tag. Without a tag the version sorts before all releases.
func (r *release) identify() error {
	last, err := output(nil, "git", "log", "-1", "--format=%ct %h %an <%ae>")
	if err != nil {
		if r.time = time.Now(); r.version == "" || r.maintainer == "" {
			return errors.New("this is no git checkout: give -version and -maintainer")
		}
		return nil
	}
	seconds, rest, _ := strings.Cut(strings.TrimSpace(string(last)), " ")
	commit, author, _ := strings.Cut(rest, " ")
	r.maintainer = cmp.Or(r.maintainer, author)
	unix, err := strconv.ParseInt(seconds, 10, 64)
	if r.time = time.Unix(unix, 0).UTC(); err != nil || r.version != "" {
		return err
	}
	r.version = "0.0~git" + r.time.Format("20060102150405") + "." + commit
	if tag, err := output(nil, "git", "describe", "--tags", "--match", "v[0-9]*"); err == nil {
		r.version = strings.TrimSpace(string(tag[1:]))
	}
	return nil
}

func (t target) env() []string { return []string{"CGO_ENABLED=0", "GOOS=" + t.os, "GOARCH=" + t.arch} }

// compile builds a static program at path, and returns it.
func (r *release) compile(t target, path string) ([]byte, error) {
	if _, err := output(t.env(), "go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w -X main.version="+r.version, "-o", path, mainPackage); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

// gather collects all but the programs. A build for this machine writes the man pages and the completions.
func (r *release) gather(scratch string, targets []target) (err error) {
	program := filepath.Join(scratch, "uplens.exe") // Windows needs the extension, and no other system minds it
	if _, err := r.compile(target{runtime.GOOS, runtime.GOARCH}, program); err != nil {
		return err
	}
	man := filepath.Join(scratch, "man")
	if err := os.Mkdir(man, 0o777); err != nil {
		return err
	}
	if _, err := output(nil, program, "manual", man); err != nil {
		return err
	}
	if r.manPages, err = readTrees(os.DirFS(scratch), "man"); err != nil {
		return err
	}
	for shell, name := range completionFiles {
		script, err := output(nil, program, "completion", shell)
		if err != nil {
			return err
		}
		r.completions = append(r.completions, file{path: "completions/" + name, data: script})
	}
	if r.documents, err = readDocuments(os.DirFS(".")); err != nil {
		return err
	}
	r.thirdParty, err = licences(targets)
	r.documents = append(r.documents, file{path: "THIRD-PARTY.txt", data: r.thirdParty})
	return err
}

// readDocuments keeps the layout of the checkout, on which the links between the pages rest.
func readDocuments(checkout fs.FS) ([]file, error) {
	pages, err := fs.Glob(checkout, "*.md")
	if err != nil {
		return nil, err
	}
	return readTrees(checkout, append(pages, "docs", "samples")...)
}

func readTrees(from fs.FS, roots ...string) (files []file, err error) {
	for _, root := range roots {
		err := fs.WalkDir(from, root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || strings.HasPrefix(entry.Name(), ".") || strings.HasSuffix(path, ".go") {
				return err
			}
			data, err := fs.ReadFile(from, path)
			files = append(files, file{path: path, data: data})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

var licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)`)

// licences joins the licences of Go and of the modules in the programs, which ask to travel with them.
func licences(targets []target) ([]byte, error) {
	goRoot, err := output(nil, "go", "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	dirs := map[string]string{"Go": strings.TrimSpace(string(goRoot))}
	for _, t := range targets {
		list, err := output(t.env(), "go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", mainPackage)
		if err != nil {
			return nil, err
		}
		for line := range strings.Lines(string(list)) {
			if module, dir, ok := strings.Cut(strings.TrimSpace(line), " "); ok {
				dirs[module] = dir
			}
		}
	}
	text := []byte("The program uplens contains the following works.\n")
	for _, module := range slices.Sorted(maps.Keys(dirs)) {
		entries, err := os.ReadDir(dirs[module])
		if err != nil {
			return nil, err
		}
		text = fmt.Appendf(text, "\n======== %s ========\n", module)
		for _, entry := range entries {
			if entry.IsDir() || !licenceName.MatchString(entry.Name()) {
				continue
			}
			licence, err := os.ReadFile(filepath.Join(dirs[module], entry.Name()))
			if err != nil {
				return nil, err
			}
			text = fmt.Appendf(text, "\n%s", licence)
		}
	}
	return text, nil
}
