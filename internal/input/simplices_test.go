package input

import (
	"path/filepath"
	"testing"
)

func TestSimplexFolders(t *testing.T) {
	type files = map[string]string
	for _, c := range []struct {
		sample
		files files
	}{
		{sample{name: "plain", want: numberedPath}, files{"x-nverts.txt": "2\n2\n", "x-simplices.txt": "1\n2\n3\n2\n"}},
		{
			sample{name: "by one file", file: "X-NVERTS.TXT", want: numberedPath},
			files{"X-NVERTS.TXT": "2\r\n2", "x-simplices.txt.gz": gzipped("1\n2\n3\n2\n"), "y-nverts.txt": "1\n"},
		},
		{
			sample{name: "labels", want: "Ann Lee|Bo (2)|3|Bo (4): Ann Lee+Bo (2)+3"},
			files{"x-nverts.txt": "3\n", "x-simplices.txt": "1\n2\n3\n", "x-node-labels.txt": "1 Ann Lee\n2\tBo\n4 Bo\n"},
		},
		{sample{name: "cut short", refusal: "add up to 4.*3 nodes"}, files{"x-nverts.txt": "2\n2\n", "x-simplices.txt": "1\n2\n3\n"}},
		{sample{name: "bad node", refusal: "line 2: .*not a number"}, files{"x-nverts.txt": "2\n", "x-simplices.txt": "1\nx\n"}},
		{sample{name: "half", refusal: "side by side"}, files{"x-nverts.txt": "2\n"}},
		{sample{name: "several", refusal: "several"}, files{"x-nverts.txt": "2\n", "y-nverts.txt": "2\n"}},
		{sample{name: "any folder", refusal: "folder"}, nil},
		{sample{name: "no such file", file: "absent.tns", refusal: "cannot open"}, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			folder := t.TempDir()
			for name, content := range c.files {
				overwrite(t, filepath.Join(folder, name), content)
			}
			data, err := Read(filepath.Join(folder, c.file), Options{})
			c.check(t, data, err)
		})
	}
}
