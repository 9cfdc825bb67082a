// LEAST sets X0 to the least of the floats in Y0 to Y3.
#define LEAST \
	VMINPD       Y1, Y0, Y0 \
	VMINPD       Y3, Y2, Y2 \
	VMINPD       Y2, Y0, Y0 \
	VEXTRACTF128 $1, Y0, X1 \
	VMINPD       X1, X0, X0 \
	VPERMILPD    $1, X0, X1 \
	VMINSD       X1, X0, X0
