package input

import (
	"slices"
	"strings"
)

// The words by which a header names its columns. Each may carry a number or a
// letter, as in node2 or "Member B".
var (
	indexWords = strings.Fields("i j k l m n index idx ind mode dim sub subs axis row col column slice")
	valueWords = strings.Fields(`value values val vals entry weight weights wt count counts freq frequency strength
		multiplicity prob probability rate wert gewicht anzahl valeur poids valor peso valore`)
	nodeWords = strings.Fields(`node nodes vertex vertices member members source target src dst from to
		name knoten noeud sommet nodo`)
	// otherWords name columns of an edge list that are neither nodes nor weights.
	otherWords = strings.Fields(`id edge edgeid hyperedge simplex time timestamp date year type label
		note notes remark remarks comment comments description unnamed`)
)

// stemOf returns a column's name in lower case without its number, and the
// number, which is empty if there is none.
func stemOf(name string) (stem, number string) {
	const joints = " _-.:"
	name = strings.ToLower(name)
	stem = strings.TrimRight(name, "0123456789")
	if n := len(stem); n == len(name) && n > 2 && strings.IndexByte(joints, stem[n-2]) >= 0 {
		stem = stem[:n-1]
	}
	return strings.TrimRight(stem, joints), name[len(stem):]
}

// isOneOf ignores case, numbering, and an "id" or "edge" that qualifies a word.
func isOneOf(words []string, name string) bool {
	stem, _ := stemOf(name)
	bare := strings.Trim(strings.TrimPrefix(strings.TrimSuffix(stem, "id"), "edge"), " _-.")
	return slices.Contains(words, stem) || len(bare) > 1 && slices.Contains(words, bare)
}

func isIndexName(name string) bool { return isOneOf(indexWords, name) }
func isNodeName(name string) bool  { return isOneOf(nodeWords, name) }
func isOtherName(name string) bool { return name == "" || isOneOf(otherWords, name) }

func isValueName(name string) bool {
	_, number := stemOf(name)
	return number == "" && isOneOf(valueWords, name)
}

// namesIndices holds for a header such as i,j,k,value.
func namesIndices(fields []string) bool {
	return countFunc(fields, isIndexName) >= 2 && !slices.ContainsFunc(fields, isNodeName)
}

// namesNodes holds for a header such as source,target or node1,node2,weight.
func namesNodes(fields []string) bool {
	nodes := countFunc(fields, isNodeName)
	known := nodes + countFunc(fields, isValueName) + countFunc(fields, isOtherName)
	return nodes >= 2 || nodes == 1 && known == len(fields)
}

// sharedStem returns what numbered names such as author1, author2 have in
// common, or "" if they are not of that kind.
func sharedStem(names []string) string {
	shared := ""
	for k, name := range names {
		stem, number := stemOf(name)
		if number == "" || k > 0 && stem != shared {
			return ""
		}
		shared = stem
	}
	return shared
}
