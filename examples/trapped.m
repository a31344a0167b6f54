function mpc = trapped
% A small meshed network, made for this project.
mpc.version = '2';
mpc.baseMVA = 100;

% bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
  1  3    0   0  0  0  1  1  0  230  1  1.05  0.95;
  2  1  120  20  0  0  1  1  0  230  1  1.05  0.95;
  3  1  110  20  0  0  1  1  0  230  1  1.05  0.95;
  4  2   60  10  0  0  1  1  0  230  1  1.05  0.95;
];

% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
  1  0  0  300  -20  1  100  1  400  0;
  4  0  0  300  -20  1  100  1  400  0;
];

% from to r x b rateA rateB rateC tap shift status angmin angmax
mpc.branch = [
  1  2  0.03  0.10  0  0  0  0  0  0  1  -60  60;
  1  3  0.04  0.12  0  0  0  0  0  0  1  -60  60;
  2  3  0.06  0.10  0  0  0  0  0  0  1  -60  60;
  2  4  0.40  0.80  0.5  0  0  0  0  0  1  -60  60;
  3  4  0.40  0.80  0.5  0  0  0  0  0  1  -60  60;
];

% model startup shutdown n c1 c0
mpc.gencost = [
  2  0  0  2  40  0;
  2  0  0  2  10  0;
];
