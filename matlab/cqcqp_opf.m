function [results, success] = cqcqp_opf(mpc, varargin)
%CQCQP_OPF  Solves a MATPOWER case's AC optimal power flow to a proven global optimum.
%   [RESULTS, SUCCESS] = CQCQP_OPF(MPC) takes a MATPOWER struct, and returns it as RUNOPF does: with the
%   voltages, dispatch, flows, prices and multipliers in its tables, and with the fields f, success and et.
%   SUCCESS is true if the optimum is proven. Without a feasible point, f is NaN and the tables are unchanged.
%   RESULTS.cqcqp holds the tool's whole result, with status, bound, gap and notes.
%
%   CQCQP_OPF(MPC, NAME, VALUE, ...) passes the tool's flags, as in
%       cqcqp_opf(mpc, 'gap', 1e-3, 'time_limit', 60, 'hold_voltages', true)
%
%   The tool is the one that the environment variable CQCQP_TOOL names, or else the one published in
%   artifacts/cli of this checkout, or else cqcqp on the path.

if ~isstruct(mpc) || mod(numel(varargin), 2) ~= 0
    error('cqcqp:usage', 'Call cqcqp_opf(mpc, name, value, ...), with a struct such as loadcase returns.');
end

folder = tempname();
mkdir(folder);
cleanup = onCleanup(@() remove_folder(folder));
source = fullfile(folder, 'case.mat');
solved = fullfile(folder, 'solved.m');
report = fullfile(folder, 'result.json');
save_tables(source, mpc);
words = [{find_tool(), 'solve', source, '--quiet', '--json', report, '--solved-case', solved}, flags(varargin)];
[status, output] = system([strjoin(cellfun(@quote, words, 'UniformOutput', false), ' '), ' 2>&1']);
if ~exist(report, 'file') || status == 1
    error('cqcqp:failed', 'cqcqp ended with status %d: %s', status, strtrim(output));
end

results = mpc;
results.cqcqp = jsondecode(fileread(report));
results.f = NaN;
results.et = results.cqcqp.seconds.total;
success = strcmp(results.cqcqp.status, 'optimal');
results.success = success;
for k = 1:numel(results.cqcqp.notes)
    warning('cqcqp:note', '%s', results.cqcqp.notes{k});
end

if exist(solved, 'file')
    results = read_tables(fileread(solved), results);
    results.version = '2';
    results.f = results.cqcqp.objective;
end
end

function tool = find_tool()
tool = getenv('CQCQP_TOOL');
published = fullfile(fileparts(fileparts(mfilename('fullpath'))), 'artifacts', 'cli');
if isempty(tool) && exist(published, 'dir')
    tool = fullfile(published, 'cqcqp');
elseif isempty(tool)
    tool = 'cqcqp';
end
end

function save_tables(path, given)
% An extension goes along as a mere name, for which the tool gives a note.
mpc = struct();
for name = {'version', 'baseMVA', 'bus', 'gen', 'branch', 'gencost', 'dcline', 'dclinecost'}
    if isfield(given, name{1})
        mpc.(name{1}) = full(given.(name{1}));
    end
end
for name = {'A', 'N', 'reserves', 'if', 'softlims', 'user_constraints'}
    if isfield(given, name{1}) && ~isempty(given.(name{1}))
        mpc.(name{1}) = 1;
    end
end
save('-v7', path, 'mpc');
end

function words = flags(pairs)
switches = {'off', 'on'};
words = cell(1, numel(pairs) / 2);
for k = 1:numel(words)
    value = pairs{2 * k};
    if islogical(value)
        value = switches{1 + value};
    elseif isnumeric(value)
        value = sprintf('%.17g', value);
    end
    words{k} = ['--', strrep(char(pairs{2 * k - 1}), '_', '-'), '=', char(value)];
end
end

function word = quote(word)
if ispc()
    word = ['"', word, '"'];
else
    word = ['''', strrep(word, '''', '''\'''''), ''''];
end
end

function results = read_tables(text, results)
% The text is parsed and not run, since a function file would have to be on the path.
for name = {'bus', 'gen', 'branch', 'dcline'}
    body = regexp(text, ['mpc\.', name{1}, ' = \[([^\]]+)\]'], 'tokens', 'once');
    if ~isempty(body)
        rows = sum(body{1} == ';');
        results.(name{1}) = reshape(sscanf(strrep(body{1}, ';', ' '), '%f'), [], rows)';
    end
end
end

function remove_folder(folder)
for entry = dir(folder)'
    if ~entry.isdir
        delete(fullfile(folder, entry.name));
    end
end
rmdir(folder);
end
