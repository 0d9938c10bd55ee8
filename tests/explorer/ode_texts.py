"""Texts in XPPAUT's format, for Python and for the page."""

import math

AROUND = "x'={}\npar a=2, b=-1, z=0\ninit x=3\nk=x-a\nf(x,u)=x-2*U+k\ndone"

# Formulas, and their values in AROUND.
VALUES = {
    "2^3^2": 64,
    "a**3**a": 64,
    "-x^2": -9,
    "-A*X": -6,
    "x/a/a": 0.75,
    "1e-1+.5+2.": 2.6,
    "ln(EXP(x))+log(1)+log10(100)+cos(Pi)": 4,
    "flr(-.5)+sign(z)+abs(b)+max(a,x)-min(a,x)": 1,
    "mod(-x,a)+10*mod(5,-x)": 21,
    "f(1,x)": -4,  # k reads the variable x, not the argument
    "heav(z)+2*heav(b)+4*heav(a)": 5,
    "(x>3)+2*(x>=3)+4*(x<3)+8*(x<=3)+16*(x==3)+32*(x!=3)": 26,
    "(x>a)+2*(x>=a)+4*(x<a)+8*(x<=a)+16*(x==a)+32*(x!=a)": 35,
    "(a>x)+2*(a>=x)+4*(a<x)+8*(a<=x)+16*(a==x)+32*(a!=x)": 44,
    "a+x>a": 3,
    "x>a*5": 5,
    "-x>b": -1,
    "a^2>x": 1,
    "(a&b)+2*(a&z)+4*(z|b)+8*(z|z)+16*(not(z))+32*(not(b))": 21,
    "1+a&b*5": 6,
    "a-a|z+5": 5,
    "not(x)>5": 1,
    "if(b)then(5)else(7)": 5,
    "2*IF(x>3)THEN(5)ELSE(if(x==3)then(6)else(7))^2": 72,
    "if(x>a)then(1e-30*x)else(1)": 3e-30,
    "if(z>0)then(z*ln(z))else(4)": 4,
    "if(z==0)then(1)else(sin(z)/z)": 1,
    "if(b<0)then(x)else(b^.5+sqrt(b)+exp(-1000*b)+mod(x,z))": 3,
    "if(x>0)then(ln(x)/a+x^.5)else(0)": math.log(3) / 2 + math.sqrt(3),
}

# Whole texts, with the kind, the parameters, the start, and the right sides there.
READ = {
    "dN/dT=R*n*(1-N/k)\npar r=2 K = 4\nINIT n=1": ("flow", {"r": 2, "K": 4}, [1], [1.5]),
    "x'=1+y\ny' = a\nparam a\ndone": ("flow", {"a": 0}, [0, 0], [1, 0]),
    "x'=p*n\np = 3\nn n=+2\ni x=1\nX(0)=-2\nd": ("flow", {"p": 3, "n": 2}, [-2], [6]),
    "x(t+1)=2*x\ny'=x\ninit x=1": ("map", {}, [1, 0], [2, 1]),
    "x'=2*x\nx(0) = 1\n@ METHOD=Discrete": ("map", {}, [1], [2]),
    "x'=c\nc=b*x\n!b=2*a\nnumber a=3\ninit x=1": ("flow", {"a": 3}, [1], [6]),
    "x'=s(2)+\\ ignored\n 1\ns(t)=t^2\n@ t0=5": ("flow", {}, [0], [5]),
    '\ufeff" title\r\n  # a: b\r\nx’=−a # note\r\npar a=1 # note\r\n': (
        "flow",
        {"a": 1},
        [0],
        [-1],
    ),
    "x'=1\n# \\alpha\ninit x=4\ndone\ninit x=5": ("flow", {}, [0], [1]),
    # Names that mean something else in the kit's own text.
    "x'=1\npar period=3, x_0=2": ("flow", {"period": 3, "x_0": 2}, [0], [1]),
    "x'=period\nperiod=x+2\nx_0=x+1\nmax_step=x\ndone": ("flow", {}, [0], [2]),
    "x'=floor(2.5)+flr(2.5)\nfloor(u)=2*u\ndone": ("flow", {}, [0], [7]),
    "x'=constructor*e^2\npar constructor=1,e=3": ("flow", {"constructor": 1, "e": 3}, [0], [9]),
}

# What is said of each.
NOTES = {
    "x'=1\npar a=1\ndone\nsome words": [],
    "x'=1\naux E=ran(1)\n@ total=9,dt=.1\nset one {a=1}\nb x-1\ndone\npar a=1": [
        "aux E (line 2); @ total, dt (line 3); set one (line 4); b x (line 5); all after line 6."
    ],
    "#\\\nx(0)=1\nx'=x^2^3\ny'=x>2*y\ndone": ["Line 2: a backslash", "(a^b)^c", "Line 4: XPPAUT"],
    "x'=if(x>0)then(f(x))else(0)\nf(u)=ln(u)\ndone": ["Line 1: f must be finite"],
    # These are sound in both formats, and are read as the kit's.
    "x'=1": ["XPPAUT would start x at 0"],
    "x' = x^3^2\nx(0) = 1": ["XPPAUT would read a^b^c as (a^b)^c"],
    "x' = K*x\nparameter k = 2\nx(0) = 1": ["XPPAUT would read K as k"],
    "x' = 1": [],
    "x'=-x\nx(0)=1": [],
    "d x/dt = p n i\np in [0, 1]\nn = 2\ni = 1\ni : done": [],
}

# Second lines that are refused, after x'=1.
REFUSED = {
    "global 1 x-1 {x=0}": "statement global",
    "wiener w": "statement wiener",
    "markov z 2": "statement markov",
    "table w w.tab": "statement table",
    "volterra u=1": "statement volterra",
    "special k=conv(even,9,2,w,x)": "statement special",
    "solve y=1": "statement solve",
    "export {x} {y}": "statement export",
    "options my.opt": "statement options",
    "#include more.ode": "statement #include",
    "0=x-1": "0= are not supported",
    "y[1..3]'=1": "arrays",
    "u(t)=int{exp(-t)#u}": "integrals",
    "y'=delay(x,1)": "function delay",
    "y'=ran(1)": "function ran",
    "y'=normal(0,1)": "function normal",
    "@ fold=x": "option fold",
    "y'=t\n@ t0=2": "option t0",
    "@ meth = discrete": "may not take this for a map",
    "@meth=discrete": "may not take this for a map",
    "@ meth=discrete, meth=euler": "may not take this for a map",
    "par a=1/3": "misread the value of a",
    "par a=0,5": "write a list",
    "x(0)=1/3": "misread the value of x",
    "x(0)= -1": "misread the value of x",
    "x(0)=1 # prey": "misread the value of x",
    "init\tx=1": "misread the tab",
    "dy /dt=1": "take dy for a keyword",
    "init y=1": "y has no equation",
    "par k=1, K=2": "K is taken",
    "par T=1": "T is taken",
    "f(u,U)=u": "two arguments are one",
    "y'=q\naux q=x": "q has no value",
    "y'=2x": "a sign such as * before 'x'",
    "y'=x^-1": "a bracket before '-'",
    "y'=x&not(y)": "a bracket before 'not'",
    "y'=if(x)then(1)": "'else' at the end",
    "y'=max(x,y,1)": "')' before ','",
    "y''=1": "no statement of XPPAUT's",
    "a=b\nb=x": "b above this line",
    "a=f(1)\nf(u)=u*a": "a above this line",
    "!a=2*x": "not keep up with x",
    "f(u)=f(u)": "defined by itself",
    "y'=1/0": "no finite real value",
    "y'=" + "(" * 900: "too deep",
    "y'=" + "if(" * 15 + "x" + ")then(1)else(2)" * 15: "too long",
    "y'=x" + "+x" * 40_000: "too long",
}
REFUSED = {f"x'=1\n{line}\ndone": words for line, words in REFUSED.items()}
