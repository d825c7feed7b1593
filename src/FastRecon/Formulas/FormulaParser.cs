using System.Globalization;

namespace FastRecon.Formulas;

/// <summary>Reads the formula language by recursive descent. Errors quote the formula and give the position.</summary>
internal sealed class FormulaParser
{
    public const int MaxDepth = 100;
    public const int MaxLag = 1000;

    private readonly List<Step> _steps = [];
    private readonly OrderedDictionary<FormulaInput, int> _inputs = [];
    private readonly string _text;
    private int _position, _depth;

    private FormulaParser(string text) => _text = text;

    private char Next => _position < _text.Length ? _text[_position] : '\0';

    public static Formula ParseExpression(string text)
    {
        FormulaParser parser = new(text);
        parser.Sum();
        return parser.Finish();
    }

    /// <summary>Reads <c>left = right</c> as left − right.</summary>
    public static Formula ParseEquation(string text)
    {
        FormulaParser parser = new(text);
        int left = parser.Sum();
        parser.Expect('=');
        parser.Emit(new(Operation.Subtract, left, parser.Sum()));
        return parser.Finish();
    }

    private Formula Finish()
    {
        SkipSpaces();
        return _position == _text.Length ? new([.. _steps], [.. _inputs.Keys]) : throw Error($"unexpected '{Next}'");
    }

    private int Sum()
    {
        int left = Product();
        while (Take('+') || Take('-'))
        {
            left = Emit(new(_text[_position - 1] == '+' ? Operation.Add : Operation.Subtract, left, Product()));
        }

        return left;
    }

    private int Product()
    {
        int left = Signed();
        while (Take('*') || Take('/'))
        {
            left = Emit(new(_text[_position - 1] == '*' ? Operation.Multiply : Operation.Divide, left, Signed()));
        }

        return left;
    }

    // Every recursion passes through here, so this is where depth is counted.
    private int Signed()
    {
        if (_depth++ > MaxDepth)
        {
            throw Error($"nested more than {MaxDepth} levels deep");
        }

        int result = Take('-') ? Apply(Operation.Negate, Signed()) : Take('+') ? Signed() : Power();
        _depth--;
        return result;
    }

    private int Power()
    {
        int basis = Atom();
        return Take('^') ? Emit(new(Operation.Power, basis, Signed())) : basis;
    }

    private int Atom()
    {
        if (Take('('))
        {
            return RestOfParentheses();
        }

        if (Take('\''))
        {
            return Input(QuotedName());
        }

        if (char.IsAsciiDigit(Next) || Next == '.')
        {
            return Emit(new(Operation.Constant, Constant: Number()));
        }

        if (!char.IsLetter(Next) && Next != '_')
        {
            throw Error("expected a number, a name or '('");
        }

        string name = TakeWhile(c => char.IsLetterOrDigit(c) || c is '_' or '.');
        return Take('(') ? Call(Find(name)) : Input(name);
    }

    private int RestOfParentheses()
    {
        int inner = Sum();
        Expect(')');
        return inner;
    }

    private Function Find(string name)
    {
        string[] names = [.. Functions.All.Select(function => function.Name)];
        NameIndex index = new(names);
        return index.Find(name) is >= 0 and int found
            ? Functions.All[found]
            : throw Error($"'{name}' is not one of the functions {string.Join(", ", names)}", index.Suggestion(name));
    }

    private int Call(Function function)
    {
        List<int> arguments = [Sum()];
        while (Take(','))
        {
            arguments.Add(Sum());
        }

        bool takesMore = function.Operation is Operation.Min or Operation.Max;
        if (arguments.Count < function.Arguments.Length || (arguments.Count > function.Arguments.Length && !takesMore))
        {
            throw Error($"it is written {function.Name}({string.Join(", ", function.Arguments)})");
        }

        Expect(')');
        return arguments.Count == 1
            ? Apply(function.Operation, arguments[0])
            : arguments.Aggregate((left, right) => Emit(new(function.Operation, left, right)));
    }

    // A quote inside the name is written twice.
    private string QuotedName()
    {
        string name = TakeWhile(c => c != '\'');
        Expect('\'');
        while (Next == '\'')
        {
            _position++;
            name += "'" + TakeWhile(c => c != '\'');
            Expect('\'');
        }

        return name;
    }

    private double Number()
    {
        string digits = TakeWhile(c => char.IsAsciiDigit(c)
            || c is '.' or 'e' or 'E'
            || (c is '+' or '-' && _text[_position - 1] is 'e' or 'E'));
        return double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
            ? value
            : throw Error($"'{digits}' is not a number");
    }

    private int Input(string name)
    {
        int lag = 0;
        if (Take('['))
        {
            bool past = Take('-');
            SkipSpaces();
            if (!int.TryParse(TakeWhile(char.IsAsciiDigit), CultureInfo.InvariantCulture, out lag) || lag > MaxLag
                || (lag > 0 && !past))
            {
                throw Error($"a lag is written from [-1] to [-{MaxLag}]");
            }

            Expect(']');
        }

        _inputs.TryAdd(new(name, lag), _inputs.Count);
        return Emit(new(Operation.Input, _inputs[new FormulaInput(name, lag)]));
    }

    private int Apply(Operation operation, int argument) => Emit(new(operation, argument, argument));

    private int Emit(Step step)
    {
        _steps.Add(step);
        return _steps.Count - 1;
    }

    private void SkipSpaces() => TakeWhile(char.IsWhiteSpace);

    private string TakeWhile(Func<char, bool> belongs)
    {
        int start = _position;
        while (_position < _text.Length && belongs(Next))
        {
            _position++;
        }

        return _text[start.._position];
    }

    private bool Take(char symbol)
    {
        SkipSpaces();
        bool found = Next == symbol;
        _position += found ? 1 : 0;
        return found;
    }

    private void Expect(char symbol)
    {
        if (!Take(symbol))
        {
            throw Error(symbol == '\'' ? "the quote is never closed" : $"expected '{symbol}'");
        }
    }

    private InputException Error(string cause, string hint = "") =>
        new(
            $"in the formula \"{(_text.Length <= 120 ? _text : _text[..120] + "...")}\", at character {_position + 1}: "
            + $"{cause}.{hint}");
}
