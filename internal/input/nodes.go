package input

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A nodeKey stands for a node until all are known and can be put in order. A
// name that is a plain integer is its own key, which spares the common case any
// lookup. The key ^k stands for the k-th other name.
type nodeKey = int32

// nodeNames gives each name its key.
type nodeNames struct {
	reading *reading
	// keys holds each spelling met.
	keys  map[string]nodeKey
	names []string
	// vet, if set, may refuse a name when it is first met.
	vet func(name string) *Error
}

func (n *nodeNames) key(name []byte) (nodeKey, *Error) {
	if number, ok := plainInteger(name); ok {
		return number, nil
	}
	if key, ok := n.keys[string(name)]; ok {
		return key, nil
	}
	return n.add(name)
}

func (n *nodeNames) add(spelling []byte) (nodeKey, *Error) {
	if len(spelling) > maxName {
		return 0, pastLimit("the length of the name "+quote(spelling), maxName)
	}
	if len(n.keys) >= maxDim {
		return 0, pastLimit("the number of nodes", maxDim)
	}
	if n.keys == nil {
		n.keys = map[string]nodeKey{}
	}
	// macOS writes an accent apart from its letter, and others join them.
	name := norm.NFC.String(string(n.reading.toUTF8(spelling)))
	key, known := n.keys[name]
	if !known {
		if n.vet != nil {
			if err := n.vet(name); err != nil {
				return 0, err
			}
		}
		key = ^nodeKey(len(n.names))
		n.keys[name], n.names = key, append(n.names, name)
	}
	if name != string(spelling) {
		n.keys[string(spelling)] = key
	}
	return key, nil
}

// wholeNumber returns the digits of a number such as 12, 12.0 or 1.2e+01.
func wholeNumber(name string) (string, bool) {
	if isInteger(name) {
		return name, true
	}
	v, ok := parseNumber([]byte(name))
	if !ok || !strings.ContainsAny(name, ".,+") || v != math.Trunc(v) || math.Abs(v) >= 1<<53 {
		return "", false
	}
	return strconv.FormatInt(int64(v), 10), true
}

// respellFloats renames 12.0 to 12 in the lists, if every name is a whole
// number: numpy.savetxt and pandas write integers so.
func (n *nodeNames) respellFloats(lists ...[]nodeKey) *Error {
	if !allWhole(n.names) || !slices.ContainsFunc(n.names, func(name string) bool { return !isInteger(name) }) {
		return nil
	}
	old := n.names
	n.keys, n.names, n.vet = nil, nil, nil
	keys := make([]nodeKey, len(old))
	for k, name := range old {
		digits, _ := wholeNumber(name)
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
	places := newKeyTable(len(n.names), lists)
	var met []nodeKey
	for _, list := range lists {
		for _, key := range list {
			if places.get(key) == 0 {
				if len(met) == maxDim {
					return nil, pastLimit("the number of nodes", maxDim)
				}
				places.set(key, 1)
				met = append(roomFor(met, 1), key)
			}
		}
	}
	if len(n.names) == 0 {
		slices.Sort(met)
	} else if countFunc(n.names, isInteger) == len(n.names) {
		n.sortByNumber(met)
	}
	for place, key := range met {
		places.set(key, int32(place))
	}
	for _, list := range lists {
		for k, key := range list {
			list[k] = places.get(key)
		}
	}
	return n.labels(met), nil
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
		if key < 0 {
			labels[k] = n.names[^key]
		} else {
			labels[k] = strconv.Itoa(int(key))
		}
	}
	return labels
}

// noticeLookalikes points out two names that may be meant as one: 01 and 1, or
// Ann and ann.
func (n *nodeNames) noticeLookalikes(labels []string) {
	folded := func(name string) string {
		if isInteger(name) {
			return cmp.Or(strings.TrimLeft(name, "0"), "0")
		}
		return strings.ToLower(strings.TrimRight(norm.NFKC.String(name), "."))
	}
	spellings := map[string]string{}
	for _, name := range n.names {
		if key := folded(name); key != name {
			spellings[key] = name
		}
	}
	if len(spellings) == 0 {
		return
	}
	for _, name := range labels {
		if other, ok := spellings[folded(name)]; ok && other != name {
			n.reading.notice("%s and %s were read as two nodes; if they are one, spell them alike", quote(name), quote(other))
			return
		}
	}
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
