package input

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
)

// A simplex folder, as Benson and others publish them, holds NAME-nverts.txt
// with each edge's size, NAME-simplices.txt with all their nodes in a run, and
// perhaps NAME-node-labels.txt.
const (
	sizesFile   = "nverts.txt"
	membersFile = "simplices.txt"
	labelsFile  = "node-labels.txt"
)

// cutRole returns what stands before the role in a file's name, in lower case.
func cutRole(path, role string) (prefix string, found bool) {
	return strings.CutSuffix(strings.TrimSuffix(strings.ToLower(filepath.Base(path)), ".gz"), role)
}

// filesInRole lists the files of a folder whose names end in the role.
func filesInRole(folder, role string) ([]string, *Error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fault.OfReader(err)
	}
	var paths []string
	for _, entry := range entries {
		if _, found := cutRole(entry.Name(), role); found && !strings.HasPrefix(entry.Name(), ".") {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	return paths, nil
}

// sibling finds the file of the same set that has another role, or returns "".
func sibling(path, role string) string {
	prefix, found := cutRole(path, sizesFile)
	if !found {
		if prefix, found = cutRole(path, membersFile); !found {
			return ""
		}
	}
	paths, _ := filesInRole(filepath.Dir(path), role) // A folder that cannot be listed has none.
	for _, other := range paths {
		if otherPrefix, _ := cutRole(other, role); otherPrefix == prefix {
			return other
		}
	}
	return ""
}

func isSimplexFile(path string) bool {
	return sibling(path, sizesFile) != "" && sibling(path, membersFile) != ""
}

func (r *reading) readSimplexFolder(folder string) *Error {
	paths, err := filesInRole(folder, sizesFile)
	if err != nil {
		return err
	}
	if len(paths) == 0 || r.options.Format != "" && r.options.Format != formatSimplices {
		return fault.New("this is a folder, which is only read as NAME-%s and NAME-%s", sizesFile, membersFile).Advise("name a file in it")
	}
	if slices.ContainsFunc(paths, func(path string) bool { return sibling(path, sizesFile) != paths[0] }) {
		return fault.New("the folder holds several hypergraphs").Advise("name one by its %s file", sizesFile)
	}
	return r.readSimplexFiles(paths[0])
}

func (r *reading) readSimplexFiles(path string) *Error {
	r.data.Format = formatSimplices
	if !isSimplexFile(path) {
		return fault.New("this format needs NAME-%s and NAME-%s side by side", sizesFile, membersFile)
	}
	sizes, err := r.readWholeNumbers(sibling(path, sizesFile), "the size", maxEntries)
	if err != nil {
		return err
	}
	b := r.newHypergraph(len(sizes), 0)
	if b.members, err = r.readWholeNumbers(sibling(path, membersFile), "the node", maxIndices); err != nil {
		return err
	}
	total := int64(0)
	for _, size := range sizes {
		total += int64(size)
		b.start = append(b.start, int32(min(total, maxIndices)))
	}
	if total != int64(len(b.members)) {
		return fault.New("the sizes in %s add up to %d, but %s lists %s", sizesFile, total, membersFile, fault.Counted(len(b.members), "node")).
			Advise("one of the two is truncated")
	}
	names := map[string]string{}
	if labels := sibling(path, labelsFile); labels != "" {
		if err := r.readSimplexLabels(labels, b, names); err != nil {
			return err.InFile(labels)
		}
	}
	if err := b.finish(); err != nil {
		return err
	}
	relabel(r.data.Labels, names)
	return nil
}

func (r *reading) readWholeNumbers(path, what string, most int) ([]int32, *Error) {
	src, err := openSource(path, nil)
	if err != nil {
		return nil, err.InFile(path)
	}
	defer src.close()
	t, err := r.openTable(src, r.decode(src))
	if err == nil {
		err = t.FindFields()
	}
	if err != nil {
		return nil, err.InFile(path)
	}
	if len(t.Head) > 1 && t.Head[0].Numbers() == 0 {
		t.SkipTitles(1)
	}
	var numbers []int32
	err = t.EachRow(func(fields [][]byte) *Error {
		if len(numbers)+len(fields) > most {
			return fault.PastLimit("the count of numbers", int64(most))
		}
		for _, field := range fields {
			number, err := t.Whole(field, what, table.MaxPlainInteger)
			if err != nil {
				return err
			}
			numbers = append(table.RoomFor(numbers, 1), int32(number))
		}
		return nil
	})
	if err != nil {
		return nil, err.InFile(path)
	}
	return numbers, nil
}

// readSimplexLabels declares each node of the file, and stores its name by its number.
func (r *reading) readSimplexLabels(path string, b *hypergraphBuilder, names map[string]string) *Error {
	src, err := openSource(path, nil)
	if err != nil {
		return err
	}
	defer src.close()
	t, err := r.openTable(src, r.decode(src))
	if err != nil {
		return err
	}
	return t.EachLine(func(text []byte) *Error {
		text = bytes.TrimSpace(text)
		end := bytes.IndexAny(append(slices.Clip(text), ' '), " \t")
		number, name := bytes.TrimRight(text[:end], ",;"), text[end:]
		key, ok := table.PlainInteger(number)
		switch {
		case !ok:
			return fault.New("%s is not a node's number and then its name", fault.Quote(text))
		case len(name) > table.MaxName:
			return fault.PastLimit("the length of the name", table.MaxName)
		case len(b.declared) == maxDim:
			return fault.PastLimit("the number of nodes", maxDim)
		}
		b.declared = append(b.declared, key)
		names[string(number)] = string(r.toUTF8(bytes.TrimSpace(name)))
		return nil
	})
}

// relabel replaces numbers by names, and adds the number to a name that is shared.
func relabel(labels []string, names map[string]string) {
	if len(names) == 0 {
		return
	}
	uses := map[string]int{}
	for _, number := range labels {
		uses[cmp.Or(names[number], number)]++
	}
	for k, number := range labels {
		if labels[k] = cmp.Or(names[number], number); uses[labels[k]] > 1 {
			labels[k] += " (" + number + ")"
		}
	}
}
