namespace CsCheck;

/// <summary>CsCheck needs .NET 8. This is as much of its surface as the engine's tests use, seeded, without shrinking.</summary>
internal class Gen<T>(Func<Random, T> next)
{
    public Func<Random, T> Next => next;

    public GenArray<T> Array => new(this);

    public Gen<TResult> Select<TResult>(Func<T, TResult> change) => new(random => change(next(random)));
}

internal sealed class GenArray<T>(Gen<T> item) : Gen<T[]>(random => Fill(item, random, random.Next(128)))
{
    public Gen<T[]> this[int count] => this[count, count];

    public Gen<T[]> this[int least, int most] => new(random => Fill(item, random, random.Next(least, most + 1)));

    private static T[] Fill(Gen<T> item, Random random, int count) => [.. Enumerable.Range(0, count).Select(_ => item.Next(random))];
}

internal sealed class GenInt() : Gen<int>(random => (int)Gen.Long.Next(random))
{
    public Gen<int> this[int least, int most] => new(random => random.Next(least, most + 1));
}

internal sealed class GenChar() : Gen<char>(random => (char)random.Next(random.Next(2) == 0 ? 0x80 : 0x10000))
{
    public Gen<char> this[string choices] => Gen.OneOfConst(choices.ToCharArray());
}

internal sealed class GenString() : Gen<string>(random => new string(Gen.Char.Array.Next(random)))
{
    public Gen<string> this[Gen<char> letter, int least, int most] => letter.Array[least, most].Select(letters => new string(letters));
}

internal static class Gen
{
    public static Gen<bool> Bool => OneOfConst(false, true);
    public static Gen<byte> Byte => new(random => (byte)random.Next(256));
    public static GenChar Char => new();
    public static GenString String => new();
    public static GenInt Int => new();
    public static Gen<long> Long => new(random => BitConverter.ToInt64(Byte.Array[8, 8].Next(random), 0) >> random.Next(64));
    public static Gen<double> Double => Byte.Array[8, 8].Select(bytes => BitConverter.ToDouble(bytes, 0));
    public static Gen<float> Float => Byte.Array[4, 4].Select(bytes => BitConverter.ToSingle(bytes, 0));
    public static Gen<decimal> Decimal =>
        new(random => new(Int.Next(random), Int.Next(random), Int.Next(random), Bool.Next(random), (byte)random.Next(29)));
    public static Gen<DateTime> DateTime =>
        Long.Select(ticks => new DateTime((long)((ulong)ticks % 3_100_000_000_000_000_000) + 1_000_000_000_000));
    public static Gen<DateTimeOffset> DateTimeOffset =>
        Select(DateTime, Int[-840, 840]).Select(pair => new DateTimeOffset(pair.Item1, System.TimeSpan.FromMinutes(pair.Item2)));
    public static Gen<TimeSpan> TimeSpan => Long.Select(ticks => new TimeSpan(ticks));
    public static Gen<Guid> Guid => Byte.Array[16, 16].Select(bytes => new Guid(bytes));

    public static Gen<T> OneOfConst<T>(params T[] choices) => new(random => choices[random.Next(choices.Length)]);

    public static Gen<T> FrequencyConst<T>(params (int Weight, T Value)[] choices) =>
        OneOfConst([.. choices.SelectMany(choice => Enumerable.Repeat(choice.Value, choice.Weight))]);

    public static Gen<T> Frequency<T>(params (int, Gen<T>)[] choices) => new(random => FrequencyConst(choices).Next(random).Next(random));

    public static Gen<(T1, T2)> Select<T1, T2>(this Gen<T1> a, Gen<T2> b) => new(random => (a.Next(random), b.Next(random)));

    public static Gen<(T1, T2, T3)> Select<T1, T2, T3>(Gen<T1> a, Gen<T2> b, Gen<T3> c) =>
        new(random => (a.Next(random), b.Next(random), c.Next(random)));

    public static Gen<T> Select<T1, T2, T3, T4, T>(Gen<T1> a, Gen<T2> b, Gen<T3> c, Gen<T4> d, Func<T1, T2, T3, T4, T> make) =>
        new(random => make(a.Next(random), b.Next(random), c.Next(random), d.Next(random)));
}
