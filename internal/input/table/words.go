package table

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
	edgeWords = strings.Fields("edge edges hyperedge hyperedges simplex group")
	// groupWords and personWords only tell which way round a membership table is.
	groupWords = strings.Fields(`paper publication article doi title set pathway complex basket order transaction invoice
		movie film event meeting committee team board project recipe thread post session`)
	personWords = strings.Fields("author person people user actor gene protein item product ingredient tag drug")
	// nextWords name the column of a chain's next state, and targetWords the head of an arc.
	nextWords   = strings.Fields("next nextstate successor")
	sourceWords = strings.Fields("source src from")
	targetWords = strings.Fields("target dst to")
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
	noID := strings.TrimRight(strings.TrimSuffix(stem, "id"), " _-.")
	bare := strings.TrimLeft(strings.TrimPrefix(noID, "edge"), " _-.")
	return slices.Contains(words, stem) || len(noID) > 1 && slices.Contains(words, noID) || len(bare) > 1 && slices.Contains(words, bare)
}

// IsIndexName holds for a name such as i or mode2.
func IsIndexName(name string) bool { return isOneOf(indexWords, name) }

// IsNodeName holds for a name such as node2 or target.
func IsNodeName(name string) bool { return isOneOf(nodeWords, name) }

// IsOtherName holds for a name such as id or time.
func IsOtherName(name string) bool { return name == "" || isOneOf(otherWords, name) }

// IsValueName holds for a name such as weight or count.
func IsValueName(name string) bool {
	_, number := stemOf(name)
	return number == "" && isOneOf(valueWords, name)
}

// NamesIndices holds for a header such as i,j,k,value.
func NamesIndices(fields []string) bool {
	return CountFunc(fields, IsIndexName) >= 2 && !slices.ContainsFunc(fields, IsNodeName)
}

// NamesNodes holds for a header such as source,target or node1,node2,weight.
func NamesNodes(fields []string) bool {
	nodes := CountFunc(fields, IsNodeName)
	known := nodes + CountFunc(fields, IsValueName) + CountFunc(fields, IsOtherName)
	return nodes >= 2 || nodes == 1 && known == len(fields)
}

// SharedStem returns what numbered names such as author1, author2 have in
// common, or "" if they are not of that kind.
func SharedStem(names []string) string {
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

// IsSourceName holds for the name of an arc's tail.
func IsSourceName(name string) bool { return isOneOf(sourceWords, name) }

// IsTargetName holds for the name of an arc's head.
func IsTargetName(name string) bool { return isOneOf(targetWords, name) }

// IsNextName holds for next, next_state, "Next page" and the like.
func IsNextName(name string) bool {
	name = strings.ToLower(name)
	rest, found := strings.CutPrefix(name, "next")
	return slices.Contains(nextWords, name) || found && strings.IndexByte(" _-.", rest[0]) >= 0
}

func isEdgeName(name string) bool { return isOneOf(edgeWords, name) }
func isMemberName(name string) bool {
	return IsNodeName(name) && !IsSourceName(name) && !IsTargetName(name)
}

// NamesMemberships holds for a header such as edge_id,node_id.
func NamesMemberships(fields []string) bool {
	return CountFunc(fields, isEdgeName) == 1 && CountFunc(fields, IsNodeName) == 1 && slices.ContainsFunc(fields, isMemberName)
}

// MembershipColumns returns the columns whose names suggest an edge and a node.
// Each is -1 unless one name stands out.
func MembershipColumns(header []string) (edge, node int) {
	only := func(tests ...func(string) bool) int {
		for _, holds := range tests {
			if CountFunc(header, holds) == 1 {
				return slices.IndexFunc(header, holds)
			}
		}
		return -1
	}
	among := func(words []string) func(string) bool {
		return func(name string) bool { return isOneOf(words, name) || isOneOf(words, strings.TrimRight(name, "sS")) }
	}
	edge, node = only(isEdgeName, among(groupWords)), only(among([]string{"node", "vertex", "member"}), among(personWords))
	// Of DOI and title, the identifier is the surer.
	if isGroup := among(groupWords); edge < 0 && node >= 0 {
		edge = slices.IndexFunc(header, func(name string) bool {
			return isGroup(name) && (strings.EqualFold(name, "doi") || strings.HasSuffix(strings.ToLower(name), "id"))
		})
	}
	return edge, node
}
