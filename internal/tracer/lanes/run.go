package lanes

import "math"

// runGo is the twin of the assembly kernels. It differs only in rounding, as they
// fuse each multiply and add.
func runGo(code []uint16, cells []Cell) {
	for {
		opcode, count, result, base := code[0], int(code[1]), code[2], code[3]
		switch code = code[4:]; opcode {
		case opEnd:
			return
		case opDot:
			dot(&cells[result], &cells[base], cells, code[:2*count], 2, 1)
			code = code[2*count:]
		case opFan:
			var first, second Cell
			terms := code[4 : 4+4*count]
			dot(&first, &cells[base], cells, terms, 4, 1)
			dot(&second, &cells[code[1]], cells, terms, 4, 2)
			dot(&cells[code[2]], &cells[code[3]], cells, terms, 4, 3)
			cells[result], cells[code[0]] = first, second
			code = code[4+4*count:]
		case opMix:
			mix(&cells[result], &cells[base], cells, code[:5*count])
			code = code[5*count:]
		case opSelect:
			for mask := cells[base]; count > 0; count, code = count-1, code[4:] {
				choose(&cells[code[0]], &mask, &cells[code[1]], &cells[code[2]])
			}
		case opTile:
			addTile(cells, tile{Variable(result), Variable(code[0]), Variable(code[1]), count, int(base)})
			code = code[2:]
		default:
			folded := cells[base]
			for _, a := range code[:count] {
				fold(opcode, &folded, &cells[a])
			}
			cells[result], code = folded, code[count:]
		}
	}
}

// An octet is as many lanes as the compiler can keep in registers.
type octet = [8]float64

// dot takes terms of size words, and multiplies the first of each by the word at second.
func dot(result, base *Cell, cells []Cell, terms []uint16, size, second int) {
	for lane := 0; lane < Width; lane += len(octet{}) {
		c := (*octet)(base[lane:])
		s0, s1, s2, s3, s4, s5, s6, s7 := c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
		for k := 0; k < len(terms); k += size {
			a, b := (*octet)(cells[terms[k]][lane:]), (*octet)(cells[terms[k+second]][lane:])
			s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
			s4, s5, s6, s7 = s4+a[4]*b[4], s5+a[5]*b[5], s6+a[6]*b[6], s7+a[7]*b[7]
		}
		d := (*octet)(result[lane:])
		d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7] = s0, s1, s2, s3, s4, s5, s6, s7
	}
}

func mix(result, base *Cell, cells []Cell, terms []uint16) {
	for lane := 0; lane < Width; lane += len(octet{}) {
		c := (*octet)(base[lane:])
		s0, s1, s2, s3, s4, s5, s6, s7 := c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
		for t := terms; len(t) >= 5; t = t[5:] {
			a := (*octet)(cells[t[0]][lane:])
			by := math.Float64frombits(uint64(t[1]) | uint64(t[2])<<16 | uint64(t[3])<<32 | uint64(t[4])<<48)
			s0, s1, s2, s3 = s0+a[0]*by, s1+a[1]*by, s2+a[2]*by, s3+a[3]*by
			s4, s5, s6, s7 = s4+a[4]*by, s5+a[5]*by, s6+a[6]*by, s7+a[7]*by
		}
		d := (*octet)(result[lane:])
		d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7] = s0, s1, s2, s3, s4, s5, s6, s7
	}
}

// addTile spells out the terms of each cell of the tile, some at a time, for dot.
func addTile(cells []Cell, t tile) {
	var terms [64]uint16
	for k := range fan * fan {
		row, col := k/fan, k%fan
		result := &cells[int(t.result)+row*t.stride+col]
		left, right := int(t.left)+row*t.stride, int(t.right)+col
		for rest := t.depth; rest > 0; rest -= len(terms) / 2 {
			some := terms[:min(2*rest, len(terms))]
			for p := 0; p < len(some); p, left, right = p+2, left+1, right+t.stride {
				some[p], some[p+1] = uint16(left), uint16(right)
			}
			dot(result, result, cells, some, 2, 1)
		}
	}
}

func choose(result, mask, first, second *Cell) {
	for i := range result {
		m, a, b := math.Float64bits(mask[i]), math.Float64bits(first[i]), math.Float64bits(second[i])
		result[i] = math.Float64frombits(m&a | ^m&b)
	}
}

func fold(opcode uint16, into, a *Cell) {
	switch opcode {
	case opDiv:
		for i := range into {
			into[i] /= a[i]
		}
	case opMin:
		for i := range into {
			// On integers the compiler makes this a conditional move.
			least := math.Float64bits(a[i])
			if first := math.Float64bits(into[i]); into[i] < a[i] {
				least = first
			}
			into[i] = math.Float64frombits(least)
		}
	case opXor:
		for i := range into {
			into[i] = math.Float64frombits(math.Float64bits(into[i]) ^ math.Float64bits(a[i]))
		}
	}
}
