package input

import (
	"cmp"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"

	"golang.org/x/text/unicode/norm"
)

// A nodeKey stands for a node until all are known and can be put in order. A
// name that is a plain integer is its own key, which spares the common case any
// lookup. The key ^k stands for the k-th other name.
type nodeKey = int32

// nodeNames gives each name its key.
type nodeNames struct {
	reading   *reading
	spellings spellingTable
	names     []string
	// vet, if set, may refuse a name when it is first met.
	vet func(name string) *Error
	// areEdges says that the names are those of edges, which may be more, and stay as met.
	areEdges bool
	// sorted puts names that are words in order, and not as first met.
	sorted bool
}

func (n *nodeNames) key(name []byte) (nodeKey, *Error) {
	if number, ok := table.PlainInteger(name); ok {
		return number, nil
	}
	return n.keyOfWord(name, hashOf(name))
}

func (n *nodeNames) keyOfWord(name []byte, hash uint32) (nodeKey, *Error) {
	if key, ok := n.spellings.get(name, hash); ok {
		return key, nil
	}
	return n.add(name)
}

func (n *nodeNames) keysOf(names []string) (keys []nodeKey, err *Error) {
	keys = make([]nodeKey, len(names))
	for k, name := range names {
		if keys[k], err = n.key([]byte(name)); err != nil {
			return nil, err
		}
	}
	return keys, nil
}

func (n *nodeNames) checkCount(count int) *Error {
	if n.areEdges {
		return checkEntryCount(int64(count), 0)
	}
	if count > maxDim {
		return fault.PastLimit("the number of nodes", maxDim)
	}
	return nil
}

func (r *reading) toUTF8(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	r.notice("the file is not UTF-8, so its names were read as Windows-1252; if they look wrong, name the encoding, as in --encoding gbk or --encoding cp1251")
	return table.FromWindows1252(text)
}

func (n *nodeNames) add(spelling []byte) (nodeKey, *Error) {
	if len(spelling) > table.MaxName {
		return 0, fault.PastLimit("the length of the name "+fault.Quote(spelling), table.MaxName)
	}
	if err := n.checkCount(n.spellings.count + 1); err != nil {
		return 0, err
	}
	// macOS writes an accent apart from its letter, and others join them.
	name := norm.NFC.String(string(n.reading.toUTF8(spelling)))
	if n.reading.options.Encoding != "" && strings.ContainsRune(name, utf8.RuneError) {
		return 0, fault.New("the name %s is not valid in the encoding %s", fault.Quote(name), n.reading.options.Encoding).Advise("give another --encoding")
	}
	key, known := nodeKey(0), false
	if name != string(spelling) {
		key, known = n.spellings.get([]byte(name), hashOf([]byte(name)))
	}
	if !known {
		if n.vet != nil {
			if err := n.vet(name); err != nil {
				return 0, err
			}
		}
		key = ^nodeKey(len(n.names))
		n.spellings.put([]byte(name), key)
		n.names = append(table.RoomFor(n.names, 1), name)
	}
	if name != string(spelling) {
		n.spellings.put(spelling, key)
	}
	return key, nil
}

// respellFloats renames 12.0 to 12 in the lists, if every name is a whole
// number: numpy.savetxt and pandas write integers so.
func (n *nodeNames) respellFloats(lists ...[]nodeKey) *Error {
	if !table.AllWhole(n.names) || !slices.ContainsFunc(n.names, func(name string) bool { return !table.IsInteger(name) }) {
		return nil
	}
	old := n.names
	n.spellings, n.names, n.vet = spellingTable{}, nil, nil
	keys := make([]nodeKey, len(old))
	for k, name := range old {
		digits, _ := table.WholeNumber(name)
		var err *Error
		if keys[k], err = n.key([]byte(digits)); err != nil {
			return err
		}
	}
	for _, list := range lists {
		for k, key := range list {
			if key < 0 {
				list[k] = keys[^key]
			}
		}
	}
	return nil
}

// number replaces each key in the lists by its node's place among the labels:
// by number if all names are integers, and else as first met.
func (n *nodeNames) number(lists ...[]nodeKey) (labels []string, err *Error) {
	met, err := n.place(lists...)
	return n.labels(met), err
}

// place is number without the labels. It returns the keys in their new order.
func (n *nodeNames) place(lists ...[]nodeKey) (met []nodeKey, err *Error) {
	places := newKeyTable(len(n.names), lists) // From 1, as first met.
	for _, list := range lists {
		for k, key := range list {
			place := places.get(key)
			if place == 0 {
				if err := n.checkCount(len(met) + 1); err != nil {
					return nil, err
				}
				met = append(table.RoomFor(met, 1), key)
				place = int32(len(met))
				places.set(key, place)
			}
			list[k] = place - 1
		}
	}
	switch {
	case n.areEdges:
		return met, nil
	case len(n.names) == 0:
		slices.Sort(met)
	case !slices.ContainsFunc(n.names, func(name string) bool { return !table.IsInteger(name) }):
		n.sortByNumber(met)
	case n.sorted:
		slices.SortFunc(met, func(a, b nodeKey) int { return strings.Compare(n.label(a), n.label(b)) })
	default:
		return met, nil
	}
	final := make([]int32, len(met))
	for place, key := range met {
		final[places.get(key)-1] = int32(place)
	}
	for _, list := range lists {
		for k, place := range list {
			list[k] = final[place]
		}
	}
	return met, nil
}

// sortByNumber also serves names that are long, negative or padded with zeros.
func (n *nodeNames) sortByNumber(keys []nodeKey) {
	type numbered struct {
		key    nodeKey
		sign   int
		digits string
	}
	nodes := make([]numbered, len(keys))
	for k, label := range n.labels(keys) {
		nodes[k] = numbered{keys[k], 1, strings.TrimLeft(label, "-0")}
		if label[0] == '-' {
			nodes[k].sign = -1
		}
	}
	slices.SortFunc(nodes, func(a, b numbered) int {
		size := cmp.Or(len(a.digits)-len(b.digits), strings.Compare(a.digits, b.digits))
		return cmp.Or(a.sign-b.sign, a.sign*size, cmp.Compare(b.key, a.key))
	})
	for k, node := range nodes {
		keys[k] = node.key
	}
}

func (n *nodeNames) labels(keys []nodeKey) []string {
	labels := make([]string, len(keys))
	for k, key := range keys {
		labels[k] = n.label(key)
	}
	return labels
}

func (n *nodeNames) label(key nodeKey) string {
	if key < 0 {
		return n.names[^key]
	}
	return strconv.Itoa(int(key))
}

// noticeLookalikes points out two names that may be meant as one: 01 and 1, or
// Ann and ann.
func (n *nodeNames) noticeLookalikes(labels []string) {
	if len(n.names) == 0 {
		return
	}
	// Sorting hashes finds a pair in a fraction of the time that a map of names takes.
	hashes := make([]uint64, len(labels))
	for k, name := range labels {
		hashes[k] = maphash.String(spellingSeed, folded(name))
	}
	sorted := slices.Sorted(slices.Values(hashes))
	first := map[uint64]string{}
	for k := 1; k < len(sorted); k++ {
		if sorted[k] == sorted[k-1] {
			first[sorted[k]] = ""
		}
	}
	for k, name := range labels {
		if other, shared := first[hashes[k]]; shared && other == "" {
			first[hashes[k]] = name
		} else if shared {
			n.reading.notice("%s and %s were read as two nodes; if they are one, spell them alike", fault.Quote(other), fault.Quote(name))
			return
		}
	}
}

func folded(name string) string {
	if table.IsInteger(name) {
		return cmp.Or(strings.TrimLeft(name, "0"), "0")
	}
	return strings.ToLower(strings.TrimRight(norm.NFKC.String(name), "."))
}

// A keyTable maps node keys to numbers, 0 at first. It is a slice as far as
// the keys are dense enough for one, and a map beyond.
type keyTable struct {
	names  int32
	dense  []int32
	sparse map[nodeKey]int32
}

func newKeyTable(names int, lists [][]nodeKey) *keyTable {
	count, largest := 0, nodeKey(0)
	for _, list := range lists {
		count += len(list)
		for _, key := range list {
			largest = max(largest, key)
		}
	}
	numbers := min(int(largest)+1, 4*count)
	return &keyTable{names: int32(names), dense: make([]int32, names+numbers), sparse: map[nodeKey]int32{}}
}

func (t *keyTable) get(key nodeKey) int32 {
	if at := int(key + t.names); at < len(t.dense) {
		return t.dense[at]
	}
	return t.sparse[key]
}

func (t *keyTable) set(key nodeKey, value int32) {
	if at := int(key + t.names); at < len(t.dense) {
		t.dense[at] = value
	} else {
		t.sparse[key] = value
	}
}
