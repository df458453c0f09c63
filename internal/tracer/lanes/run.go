package lanes

import "math"

// runGo is the twin of the assembly kernels. It differs only in rounding, as they
// fuse each multiply and add.
func runGo(code []uint16, cells []Cell) {
	for code[0] != opEnd {
		opcode, length := int(code[0]), code[1]
		code = code[2:]
		for range length {
			switch {
			case opcode < opMix:
				code = dot(code, cells, opcode-opDot+1)
			case opcode < opSelect:
				code = mix(code, cells, opcode-opMix+1)
			case opcode == opSelect:
				choose(&cells[code[3]/Width], &cells[code[0]/Width], &cells[code[1]/Width], &cells[code[2]/Width])
				code = code[4:]
			default:
				combine(opcode, &cells[code[2]/Width], &cells[code[0]/Width], &cells[code[1]/Width])
				code = code[3:]
			}
		}
	}
}

// An octet is as many lanes as the compiler can keep in registers.
type octet = [8]float64

func dot(code []uint16, cells []Cell, terms int) (rest []uint16) {
	last := 1 + 2*terms
	for lane := 0; lane < Width; lane += len(octet{}) {
		c := (*octet)(cells[code[0]/Width][lane:])
		s0, s1, s2, s3, s4, s5, s6, s7 := c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
		for k := 1; k < last; k += 2 {
			a, b := (*octet)(cells[code[k]/Width][lane:]), (*octet)(cells[code[k+1]/Width][lane:])
			s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
			s4, s5, s6, s7 = s4+a[4]*b[4], s5+a[5]*b[5], s6+a[6]*b[6], s7+a[7]*b[7]
		}
		d := (*octet)(cells[code[last]/Width][lane:])
		d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7] = s0, s1, s2, s3, s4, s5, s6, s7
	}
	return code[last+1:]
}

func mix(code []uint16, cells []Cell, terms int) (rest []uint16) {
	last := 1 + 5*terms
	for lane := 0; lane < Width; lane += len(octet{}) {
		c := (*octet)(cells[code[0]/Width][lane:])
		s0, s1, s2, s3, s4, s5, s6, s7 := c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
		for k := 1; k < last; k += 5 {
			term := (*[5]uint16)(code[k:])
			a := (*octet)(cells[term[0]/Width][lane:])
			by := math.Float64frombits(uint64(term[1]) | uint64(term[2])<<16 | uint64(term[3])<<32 | uint64(term[4])<<48)
			s0, s1, s2, s3 = s0+a[0]*by, s1+a[1]*by, s2+a[2]*by, s3+a[3]*by
			s4, s5, s6, s7 = s4+a[4]*by, s5+a[5]*by, s6+a[6]*by, s7+a[7]*by
		}
		d := (*octet)(cells[code[last]/Width][lane:])
		d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7] = s0, s1, s2, s3, s4, s5, s6, s7
	}
	return code[last+1:]
}

func choose(into, mask, first, second *Cell) {
	for i := range into {
		m, a, b := math.Float64bits(mask[i]), math.Float64bits(first[i]), math.Float64bits(second[i])
		into[i] = math.Float64frombits(m&a | ^m&b)
	}
}

func combine(opcode int, into, a, b *Cell) {
	switch opcode {
	case opDiv:
		for i := range into {
			into[i] = a[i] / b[i]
		}
	case opMin:
		for i := range into {
			least := math.Float64bits(b[i])
			if first := math.Float64bits(a[i]); a[i] < b[i] {
				least = first
			}
			into[i] = math.Float64frombits(least)
		}
	case opXor:
		for i := range into {
			into[i] = math.Float64frombits(math.Float64bits(a[i]) ^ math.Float64bits(b[i]))
		}
	}
}
