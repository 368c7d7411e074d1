package e2e

import (
	"io/fs"
	"os"
	"regexp"
	"testing"
)

func TestInternalHasAtMostTenFolders(t *testing.T) {
	entries, err := os.ReadDir(root + "/internal")
	must(t, err)
	var folders []string
	for _, entry := range entries {
		if entry.IsDir() {
			folders = append(folders, entry.Name())
		}
	}
	if len(folders) > 10 {
		t.Errorf("internal/ has %d folders: %v", len(folders), folders)
	}
}

// A folder is named as code, alone or within a path. A word of the prose does not count.
func TestTheArchitectureNamesEveryFolder(t *testing.T) {
	page, err := os.ReadFile(root + "/docs/architecture.md")
	must(t, err)
	named := map[string]bool{}
	for _, code := range regexp.MustCompile("(?s)```.*?```|`[^`]+`").FindAllString(string(page), -1) {
		for _, word := range regexp.MustCompile(`[\w.-]+`).FindAllString(code, -1) {
			named[word] = true
		}
	}
	must(t, fs.WalkDir(os.DirFS(root), "internal", func(folder string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || !entry.IsDir():
			return err
		case entry.Name() == "testdata":
			return fs.SkipDir
		case !named[entry.Name()]:
			t.Errorf("docs/architecture.md does not name %s", folder)
		}
		return nil
	}))
}
