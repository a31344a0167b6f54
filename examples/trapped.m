function mpc = trapped
% Three plants and one load on a ring of four lines. The lines make more reactive power than the plants can
% absorb, which leaves the network several quite different ways to run:
%
%   cqcqp local trapped.m                    3880.09   a local optimum, with the dearest plant running
%   cqcqp relax trapped.m --relaxation sdp   1923.69   the semidefinite bound, which proves too little
%   cqcqp solve trapped.m                    2440.10   the global optimum, proven
mpc.version = '2';
mpc.baseMVA = 100;

% bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
  1  3    0   0  0  0  1  1  0  230  1  1.05  0.95;
  2  2    0   0  0  0  1  1  0  230  1  1.05  0.95;
  3  2    0   0  0  0  1  1  0  230  1  1.05  0.95;
  4  1  120  30  0  0  1  1  0  230  1  1.05  0.95;
];

% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
  1  0  0  300  -20  1  100  1  100  0;
  2  0  0  300  -20  1  100  1  150  0;
  3  0  0  300  -20  1  100  1  200  0;
];

% from to r x b rateA rateB rateC tap shift status angmin angmax
mpc.branch = [
  1  3  0.060  0.30  0.3  0  0  0  0  0  1  -30  30;
  1  4  0.005  0.05  0.4  0  0  0  0  0  1  -30  30;
  2  3  0.090  0.30  0.1  0  0  0  0  0  1  -30  30;
  2  4  0.024  0.08  0.3  0  0  0  0  0  1  -30  30;
];

% model startup shutdown n c1 c0
mpc.gencost = [
  2  0  0  2  15  0;
  2  0  0  2  20  0;
  2  0  0  2  50  0;
];
