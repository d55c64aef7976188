// Made by scripts/code_page_tables.ts from Perl's Encode, whose data are the mapping tables that
// Apple and Microsoft published through the Unicode Consortium.
import type { Table } from "./table.ts";

/** The code pages that are defined code by code. */
export const TABLES: Readonly<Record<string, Table>> = {
  MAC_CENTRALEUROPE: {
    base: "macintosh",
    trails: "",
    codes: "80-ff",
    changes: `
      81=100 101 84=104 88=105 10c 8b=10d 106 107 8f=179 17a 10e 93=10f 112 113 116 98=117 9d=11a
      11b a2=118 ab=119 ae=123 12e 12f 12a b4=12b 136 b8=142 13b 13c 13d 13e 139 13a 145 146 143
      c4=144 147 cb=148 150 ce=151 14c d8=14d 154 155 158 de=159 156 157 160 e4=161 15a 15b e8=164
      165 eb=17d 17e 16a f0=16b 16e f3=16f 170 171 172 173 dd fd 137 17b 141 17c 122`,
  },
  MAC_CHINESE_SIMP: {
    base: "gbk",
    trails: "a1-fe",
    codes: `
      80-82 a0 fd-ff a1a1-a1fe a2b1-a2e2 a2e5-a2ee a2f1-a2fc a3a1-a4f3 a5a1-a5f6 a6a1-a6b8
      a6c1-a6f5 a7a1-a7c1 a7d1-a7f1 a8a1-a8c0 a8c5-a8e9 a9a4-a9ef b0a1-d7f9 d8a1-f7fe`,
    changes: `
      80=fc+f87f f880 f881 a0=a0 fd=a9 2122 2026 a1ab=301c a1ad=22ef a1e9=a2 a3 a3a4=a5 a3fe=203e
      a6d9=ff0c+f87e 3002+f87e 3001+f87e ff1a+f87e ff1b+f87e ff01+f87e ff1f+f87e a6ec=3016+f87e
      3017+f87e a6f3=22ef+f87e`,
  },
  MAC_CHINESE_TRAD: {
    base: "big5",
    trails: "40-7e a1-fe",
    codes: "80-82 a0 fd-ff a140-a3bf a440-c67e c940-f9d5",
    changes: `
      80=5c+f87f f880 f881 a0=a0 fd=a9 2122 2026 a145=b7 a14b=22ef a14d=ff0c+f87d 3001+f87d
      ff0e+f87d ff0e+f87e ff1b+f87d ff1a+f87d ff1f+f87d ff01+f87d a15a=ff3f+f87f a17d=ff08+f87f
      ff09+f87f a1a1=ff5b+f87f ff5d+f87f 3014+f87f 3015+f87f a1c2=203e 203e+f87c a1c5=ff3f+f87c
      a1cb=fe4b+f87c a1e3=223c a1f3=2609 a1fe=ff0f+f87f a240=ff3c+f87f ff0f ff3c a244=a5 a246=a2 a3
      a279=2502+f87f a2cc=5341+f87f a2ce=5345+f87f`,
  },
  MAC_CYRILLIC: {
    base: "x-mac-cyrillic",
    trails: "",
    codes: "80-ff",
    changes: "",
  },
  MAC_GREEK: {
    base: "macintosh",
    trails: "",
    codes: "80-ff",
    changes: `
      81=b9 b2 84=b3 87=385 8b=384 a8 92=a3 2122 96=2022 bd 2030 9b=a6 20ac a1=393 394 398 39b 39e
      3a0 aa=3a3 3aa a7 ae=b0 b7 391 b5=392 395 396 397 399 39a 39c 3a6 3ab 3a8 3a9 3ac 39d c3=39f
      3a1 c6=3a4 cb=3a5 3a7 386 388 d1=2015 d7=389 38a 38c 38e 3ad 3ae 3af 3cc 38f 3cd 3b1 3b2 3c8
      3b4 3b5 3c6 3b3 3b7 3b9 3be 3ba 3bb 3bc 3bd 3bf 3c0 3ce 3c1 3c3 3c4 3b8 3c9 3c2 3c7 3c5 3b6
      3ca 3cb 390 3b0 ad`,
  },
  MAC_HEBREW: {
    base: "macintosh",
    trails: "",
    codes: "80-ff",
    changes: `
      81=5f2+5b7 a0=20 21 22 23 24 25 20aa 27 29 28 2a 2b 2c 2d 2e 2f 30 31 32 33 34 35 36 37 38 39
      3a 3b 3c 3d 3e 3f f86a+5dc+5b9 201e f89b f89c f89d f89e 5bc fb4b fb35 cb=5b8 5b7 5b5 5b6 5b4
      d6=fb2a fb2b 5bf 5b0 5b2 5b1 5bb 5b9 5b8+f87f 5b3 5d0 5d1 5d2 5d3 5d4 5d5 5d6 5d7 5d8 5d9 5da
      5db 5dc 5dd 5de 5df 5e0 5e1 5e2 5e3 5e4 5e5 5e6 5e7 5e8 5e9 5ea 7d 5d 7b 5b 7c`,
  },
  MAC_JAPANESE: {
    base: "shift_jis",
    trails: "40-7e 80-fc",
    codes: `
      80 a0-df fd-ff 8140-81ac 81b8-81bf 81c8-81ce 81da-81e8 81f0-81f7 81fc 824f-8258 8260-8279
      8281-829a 829f-82f1 8340-8396 839f-83b6 83bf-83d6 8440-8460 8470-8491 849f-84be 8540-8553
      855e-8571 857c-8585 8591-859a 859f-85ad 85b3-85c1 85db-85f4 8640-865d 869b-86a6 86b3-86b5
      86c7-86d6 8740-8758 8791-87b5 87bd-87c1 87e5-87e8 87fa-8842 8854-8855 8868 886a-886d
      889f-9872 989f-9ffc e040-eaa4 eb41-eb42 eb50-eb51 eb5b-eb5d eb60-eb64 eb69-eb7a eb81 ec9f
      eca1 eca3 eca5 eca7 ecc1 ece1 ece3 ece5 ecec ed40 ed42 ed44 ed46 ed48 ed62 ed83 ed85 ed87
      ed8e ed95-ed96`,
    changes: `
      5c=a5 80=5c a0=a0 fd=a9 2122 2026+f87f 815c=2014 8160=301c 2016 817c=2212 8191=a2 a3 81ca=ac
      8540=2460 2461 2462 2463 2464 2465 2466 2467 2468 2469 246a 246b 246c 246d 246e 246f 2470
      2471 2472 2473 855e=2474 2475 2476 2477 2478 2479 247a 247b 247c 247d 247e 247f 2480 2481
      2482 2483 2484 2485 2486 2487 857c=2776 2777 2778 8580=2779 277a 277b 277c 277d 277e
      8591=f860+30+2e 2488 2489 248a 248b 248c 248d 248e 248f 2490 859f=2160 2161 2162 2163 2164
      2165 2166 2167 2168 2169 216a 216b f862+58+49+49+49 f861+58+49+56 f860+58+56 85b3=2170 2171
      2172 2173 2174 2175 2176 2177 2178 2179 217a 217b f862+78+69+69+69 f861+78+69+76 f860+78+76
      85db=249c 249d 249e 249f 24a0 24a1 24a2 24a3 24a4 24a5 24a6 24a7 24a8 24a9 24aa 24ab 24ac
      24ad 24ae 24af 24b0 24b1 24b2 24b3 24b4 24b5 8640=339c 339f 339d 33a0 33a4 ff4d+f87f 33a1
      33a5 339e 33a2 338e ff47+f87f 338f 33c4 3396 3397 2113 3398 33b3 33b2 33b1 33b0 2109 33d4
      33cb 3390 3385 3386 3387 f860+54+42 869b=2116 33cd 2121 f861+46+41+58 2664 2667 2661 2662
      2660 2663 2665 2666 86b3=3020 260e 3004 86c7=261e 261c 261d 261f 21c6 21c4 21c5
      f860+2193+2191 21e8 21e6 21e7 21e9 21e8+f87a 21e6+f87a 21e7+f87a 21e9+f87a 8740=3230 322a
      322b 322c 322d 322e 322f 3240 3237 3242 3243 3239 323a 3231 323e 3234 3232 323b 3236 3233
      3235 323c 323d 323f 3238 8791=5927+20dd 5c0f+20dd 32a4 32a5 32a6 32a7 32a8 32a9 3296 329d
      3298 329e 63a7+20dd 3299 3349 3322 334d 3314 3316 3305 3333 334e 3303 3336 3318 3315 3327
      3351 334a 3339 3357 330d 3342 3323 3326 333b 332b 87bd=3300 331e 332a 3331 3347 87e5=337e
      337d 337c 337b 87fa=337f f862+6709+9650+4f1a+793e f862+8ca1+56e3+6cd5+4eba 8840=222e 221f
      22bf 8854=301d 301f 8868=3094 886a=30f7 30f8 30f9 30fa eb41=3001+f87e 3002+f87e
      eb50=ffe3+f87e fe33 eb5b=30fc+f87e fe31 2010+f87e eb60=301c+f87e 2016+f87e ff5c+f87e
      2026+f87e fe30 eb69=fe35 fe36 fe39 fe3a ff3b+f87e ff3d+f87e fe37 fe38 fe3f fe40 fe3d fe3e
      fe41 fe42 fe43 fe44 fe3b fe3c eb81=ff1d+f87e ec9f=3041+f87e eca1=3043+f87e eca3=3045+f87e
      eca5=3047+f87e eca7=3049+f87e ecc1=3063+f87e ece1=3083+f87e ece3=3085+f87e ece5=3087+f87e
      ecec=308e+f87e ed40=30a1+f87e ed42=30a3+f87e ed44=30a5+f87e ed46=30a7+f87e ed48=30a9+f87e
      ed62=30c3+f87e ed83=30e3+f87e ed85=30e5+f87e ed87=30e7+f87e ed8e=30ee+f87e ed95=30f5+f87e
      30f6+f87e`,
  },
  MAC_KOREAN: {
    base: "euc-kr",
    trails: "41-7d 81-fe",
    codes: `
      80-84 ff a141-a19a a19c-a24c a2a1-a39f a3a1-a49f a4a1-a58b a5a1-a5aa a5b0-a5b9 a5c1-a5d8
      a5da-a5de a5e1-a5fc a641-a68a a68d-a693 a696-a69b a69e-a69f a6a1-a79f a7a1-a89f a8a1-a8a4
      a8a6 a8a8-a8af a8b1-a974 a9a1-aa9f aaa1-ab9f aba1-abfa ac41-ac97 aca1-acf6 ad41-ad7d
      ada1-adb0 b0a1-b0fe b1a1-b1fe b2a1-b2fe b3a1-b3fe b4a1-b4fe b5a1-b5fe b6a1-b6fe b7a1-b7fe
      b8a1-b8fe b9a1-b9fe baa1-bafe bba1-bbfe bca1-bcfe bda1-bdfe bea1-befe bfa1-bffe c0a1-c0fe
      c1a1-c1fe c2a1-c2fe c3a1-c3fe c4a1-c4fe c5a1-c5fe c6a1-c6fe c7a1-c7fe c8a1-c8fe caa1-cafe
      cba1-cbfe cca1-ccfe cda1-cdfe cea1-cefe cfa1-cffe d0a1-d0fe d1a1-d1fe d2a1-d2fe d3a1-d3fe
      d4a1-d4fe d5a1-d5fe d6a1-d6fe d7a1-d7fe d8a1-d8fe d9a1-d9fe daa1-dafe dba1-dbfe dca1-dcfe
      dda1-ddfe dea1-defe dfa1-dffe e0a1-e0fe e1a1-e1fe e2a1-e2fe e3a1-e3fe e4a1-e4fe e5a1-e5fe
      e6a1-e6fe e7a1-e7fe e8a1-e8fe e9a1-e9fe eaa1-eafe eba1-ebfe eca1-ecfe eda1-edfe eea1-eefe
      efa1-effe f0a1-f0fe f1a1-f1fe f2a1-f2fe f3a1-f3fe f4a1-f4fe f5a1-f5fe f6a1-f6fe f7a1-f7fe
      f8a1-f8fe f9a1-f9fe faa1-fafe fba1-fbfe fca1-fcfe fda1-fdfe`,
    changes: `
      80=a0 20a9 2013+f87f a9 ff3f+f87f ff=2026+f87f a141=300c+f87f 300d+f87f 300c+f87b 300d+f87b
      300c+f87c 300d+f87c 300e+f87c 300f+f87c 300a+f878 300b+f878 3008+f878 3009+f878 fe59 fe5a
      fe59+f87f fe5a+f87f 2985+f87f 2986+f87f 2985+f879 2986+f879 2985+f87c 2986+f87c 28+f87c
      29+f87c 2985 2986 3010+f87f 3011+f87f 3016 3017 3018 3019 5b+f87b 5d+f87b 5b+f87c 5d+f87c
      2985+f87b 2986+f87b 2020+f87f 2021+f87f 2020+f87b 2021+f87c 2020+f877 2a+f877 2051 f840 201f
      201b 207a 207b d7+f877 221e+f877 223d+f877 b1+f877 2213+f877 3e+f877 3c+f877 207c 2260+f877
      207d 207e a181=7b+f877 7d+f877 5b+f877 5d+f877 2229+f877 222a+f877 2282+f877 2208+f877
      2211+f877 21+f877 3007+f876 4e00+f876 4e8c+f876 4e09+f876 56db+f876 4e94+f876 516d+f876
      4e03+f876 516b+f876 4e5d+f876 5341+f876 204c 204d 2bc 2997 2998 a19c=ff0a+f874 2051+f87c
      ff0a+f875 ff0a+f871 2051+f879 a1a9=2013 2014 2016 a1ad=301c a1cb=a2 a3 a5 a1fe=ac
      a241=2985+f878 2986+f878 2985+f873 2986+f873 fe59+f87c fe5a+f87c 3016+f878 3017+f878
      3010+f878 3011+f878 28+f87f 29+f87f a2a6=2dc a2c1=25c9 a2e6=31+20de+f87c 32+20de+f87c
      33+20de+f87c 34+20de+f87c 35+20de+f87c 36+20de+f87c 37+20de+f87c 38+20de+f87c 39+20de+f87c
      f863+5b+31+30+5d f863+5b+31+31+5d f863+5b+31+32+5d f863+5b+31+33+5d f863+5b+31+34+5d
      f863+5b+31+35+5d f863+5b+31+36+5d f863+5b+31+37+5d f863+5b+31+38+5d f863+5b+31+39+5d
      f863+5b+32+30+5d b6+f87f 2016+f87b 2016+f87c 22ee 2237 a341=31+20de+f87b 32+20de+f87b
      33+20de+f87b 34+20de+f87b 35+20de+f87b 36+20de+f87b 37+20de+f87b 38+20de+f87b 39+20de+f87b
      f864+5b+31+30+5d f864+5b+31+31+5d f864+5b+31+32+5d f864+5b+31+33+5d f864+5b+31+34+5d
      f864+5b+31+35+5d f864+5b+31+36+5d f864+5b+31+37+5d f864+5b+31+38+5d f864+5b+31+39+5d
      f864+5b+32+30+5d 278a 278b 278c 278d 278e 278f 2790 2791 2792 2793 24eb+f87f 24ec+f87f
      24ed+f87f 24ee+f87f 24ef+f87f 24f0+f87f 24f1+f87f 24f2+f87f 24f3+f87f 24f4+f87f f861+28+41+29
      f861+28+42+29 f861+28+43+29 f861+28+44+29 f861+28+45+29 f861+28+46+29 f861+28+47+29
      f861+28+48+29 f861+28+49+29 f861+28+4a+29 f861+28+4b+29 f861+28+4c+29 f861+28+4d+29
      f861+28+4e+29 f861+28+4f+29 f861+28+50+29 f861+28+51+29 f861+28+52+29 f861+28+53+29
      f861+28+54+29 f861+28+55+29 a381=f861+28+56+29 f861+28+57+29 f861+28+58+29 f861+28+59+29
      f861+28+5a+29 24b6 24b7 24b8 24b9 24ba 24bb 24bc 24bd 24be 24bf 24c0 24c1 24c2 24c3 24c4 24c5
      24c6 24c7 24c8 24c9 24ca 24cb 24cc 24cd 24ce 24cf a3fe=203e a441=31+20de+f87f 32+20de+f87f
      33+20de+f87f 34+20de+f87f 35+20de+f87f 36+20de+f87f 37+20de+f87f 38+20de+f87f 39+20de+f87f
      f862+5b+31+30+5d f862+5b+31+31+5d f862+5b+31+32+5d f862+5b+31+33+5d f862+5b+31+34+5d
      f862+5b+31+35+5d f862+5b+31+36+5d f862+5b+31+37+5d f862+5b+31+38+5d f862+5b+31+39+5d
      f862+5b+32+30+5d 31+20de+f87a 32+20de+f87a 33+20de+f87a 34+20de+f87a 35+20de+f87a
      36+20de+f87a 37+20de+f87a 38+20de+f87a 39+20de+f87a f865+5b+31+30+5d f865+5b+31+31+5d
      f865+5b+31+32+5d f865+5b+31+33+5d f865+5b+31+34+5d f865+5b+31+35+5d f865+5b+31+36+5d
      f865+5b+31+37+5d f865+5b+31+38+5d f865+5b+31+39+5d f865+5b+32+30+5d 278a+f87f 278b+f87f
      278c+f87f 278d+f87f 278e+f87f 278f+f87f 2790+f87f 2791+f87f 2792+f87f 2793+f87f 24eb+f878
      24ec+f878 24ed+f878 24ee+f878 24ef+f878 24f0+f878 24f1+f878 24f2+f878 24f3+f878 24f4+f878
      2a26 a481=227a 227b 22ce 22cf 2280 2281 2270 2271 2272 2273 2ac5 2acb 2ac6 2acc 2276 2277
      2279 22da 22db 2a8b 2a8c 2a91 2a92 2222+f87f 2245 2243 2248 29a3 22a4 2225+347 2afd+347
      a541=30+20de 31+20de 32+20de 33+20de 34+20de 35+20de 36+20de 37+20de 38+20de 39+20de
      24ea+f87f 2460+f87f 2461+f87f 2462+f87f 2463+f87f 2464+f87f 2465+f87f 2466+f87f 2467+f87f
      2468+f87f f860+41+29 f860+42+29 f860+43+29 f860+44+29 f860+45+29 f860+46+29 f860+47+29
      f860+48+29 f860+49+29 f860+4a+29 f860+4b+29 f860+4c+29 f860+4d+29 f860+4e+29 f860+4f+29
      f860+50+29 f860+51+29 f860+52+29 f860+53+29 f860+54+29 f860+55+29 f860+56+29 f860+57+29
      f860+58+29 f860+59+29 f860+5a+29 f860+61+29 f860+62+29 f860+63+29 f860+64+29 f860+65+29
      f860+66+29 f860+67+29 f860+68+29 f860+69+29 f860+6a+29 f860+6b+29 f860+6c+29 f860+6d+29
      f860+6e+29 f860+6f+29 a581=f860+70+29 f860+71+29 f860+72+29 f860+73+29 f860+74+29 f860+75+29
      f860+76+29 f860+77+29 f860+78+29 f860+79+29 f860+7a+29 a5da=ff01+f874 3002+f87d 2032+f87f
      2033+f87f 2034 a5f9=3257+f87a 3258+f87a 3259+f87a 325a+f87a a641=f83d+f87f f83d 2020+f87c
      f860+2020+2020 f860+2021+2021 f861+2020+2020+2020 a7+f87c 266f ff0a+f87f ff0a+f873 2051+f874
      f860+2a+2a 2042 204e 2051+f871 f867+2a+2a 2042+f879 273d 2731 2747 2022 25a0+20df 25c7+20df
      f805 25a1+20df 2039 203a ab bb 261c+f87f 261e+f87f f806+20df 25c7+20df+20df 25c7+20de f806
      29c8 25c6+20de f805+20de 29c8+20de 29be 25ce+20dd 25b3+20dd 25b2+20dd 271a 2716 29bf 25ef
      25ef+f87c 2610+f87c 2723 2756 f80a 25cc 2610+f87f 2610 25a2 2723+f87a 2756+f87a 273f+f87a
      273f 3013+f87c a681=f809 25c9+20dd 274d 25cd 27e1+20dd f80b+f87f 2720+f87a 2720 25c8+f87f
      25a8+f87f a68d=2741 2756+f87f f808 20a9+f87f f809+f87a 534d+f87f 262f a696=f80b 262f+f87a
      262f+f876 2740 f80c 2748+20d8 a69e=3020 f807 a6e5=2776 2777 2778 2779 277a 277b 277c 277d
      277e 277f 24eb 24ec 24ed 24ee 24ef 24f0 24f1 24f2 24f3 24f4 3251+f87a 3252+f87a 3253+f87a
      3254+f87a 3255+f87a 3256+f87a a741=2642+f87f 3012 3036 25cb+f87f 25b3+f87f 25fb f84c
      2394+f876 25ad+f878 25ad f84d f84e f84f 25c7+f87f 51f9+f87f 51f8+f87f 2206 2206+f87f 221f
      222a+f87f 2225 2226 2229+f87f 2253 2251 2266 2267 2213 2295 2296 2297 2a38 2314 3d+20e5
      2261+20e5 2262 3d+20d2 25b1 2d+308 2222 2250 3d5 2ae8 22a3 22a5+338 2261+20d2 226e 226f 2285
      2284 2209 220c 22bb 22bc 225a 2306 223d+336 2314+f87f 2a72 88dc+20e4 f862+c8fc+c2dd+d68c+c0ac
      a781=f863+c8fc+c2dd+d68c+c0ac 329e 329e+f87f 203c 2049 203c+f87f 2047 25c7+f87c 25c7+f879
      25c7+f87b 25c6+f879 25a1+f87c 25a1+f879 25a1+f87b 2588 25e6 25cb+f879 25cb+f87b 25cf+f879
      25bf 25b5 25b9 25c3 2666 2981 25fc 25b4+20e4 25ca 3231 3239 33cb a7f0=246f 2470 2471 2472
      2473 3251 3252 3253 3254 3255 3256 3257 3258 3259 325a a841=2192+f87b 2190+f87b 2191+f87b
      2193+f87b 2196+f87b 2197+f87b 2198+f87b 2199+f87b 21d0 21cf 21cd 21d4+f87f 2192+f87c
      2190+f87c 2191+f87c 2193+f87c 2194+f87c 2195+f87c 2190+f879 2192+f879 2191+f879 2193+f879
      21e6+20de 21e8+20de 21e7+20de 21e9+20de 21e6+20dd 27b2 21e7+20dd 21e9+20dd 2190+f87f 279c
      2191+f87f 2193+f87f 2190+f875 2192+f875 2191+f875 2193+f875 f846 f847 2190+f871 279b
      2190+f872 2192+f872 2191+f872 2193+f872 2962 2964 2963 2965 21e6+f87a 27a1 21e7+f87a
      21e9+f87a 21e6+f87b 279e 21e7+f87b 21e9+f87b 21b2 21b1 21bb+f87b a881=21b4 21b0 21b3
      2939+f87f 2934+f87f 2936 21b1+f87f 21bb+f87f 2935 21b0+f87f 2937 2939 2934 21e6+f879
      21e8+f879 21e7+f879 21e9+f879 21bc 21c0 f841 21d4+f879 21e8+f874 21e6+f874 21c0+f879
      21bc+f879 21d2+f87c 21d0+f87c f849 f848 21c4 21c5 a941=f860+41+2e f860+42+2e f860+43+2e
      f860+44+2e f860+45+2e f860+46+2e f860+47+2e f860+48+2e f860+49+2e f860+4a+2e f860+4b+2e
      f860+4c+2e f860+4d+2e f860+4e+2e f860+4f+2e f860+50+2e f860+51+2e f860+52+2e f860+53+2e
      f860+54+2e f860+55+2e f860+56+2e f860+57+2e f860+58+2e f860+59+2e f860+5a+2e f860+61+2e
      f860+62+2e f860+63+2e f860+64+2e f860+65+2e f860+66+2e f860+67+2e f860+68+2e f860+69+2e
      f860+6a+2e f860+6b+2e f860+6c+2e f860+6d+2e f860+6e+2e f860+6f+2e f860+70+2e f860+71+2e
      f860+72+2e f860+73+2e f860+74+2e f860+75+2e f860+76+2e f860+77+2e f860+78+2e f860+79+2e
      f860+7a+2e aa41=c6b4+20de b2f5+20de c8fc+20de ba85+20de b300+20de d615+20de bd80+20de
      c804+20de c811+20de c218+20de b3d9+20de be44+20de bc18+20de c790+20de d0c0+20de ac10+20de
      c57d+20de c778+20de b73b+20de 5370+20de 8a3b+20de c608+20de 611f+20de 51a0+20de 7b54+20de
      4ee3+20de 982d+20de 52d5+20de 540d+20de 76ee+20de 53cd+20de 88dc+20de 672c+20de 526f+20de
      5e8f+20de 9023+20de 5f71+20de 4f8b+20de 6e90+20de 5b50+20de 524d+20de 7bc0+20de 63a5+20de
      52a9+20de 6307+20de 4ed6+20de 6d3e+20de 5f62+20de c870+20de bb38+20de+f87a b2f5+20de+f87a
      c8fc+20de+f87a b73b+20de+f87a 8a3b+20de+f87a ad50+20de+f87a c5ed+20de+f87a c74c+20de+f87a
      c815+20de+f87a d574+20de+f87a c608+20de+f87a c874+20dd aa81=b77c+20dd b9c8+20dd bc14+20dd
      c0ac+20dd c544+20dd c790+20dd cc28+20dd ce74+20dd d0c0+20dd d30c+20dd b192+20dd b0ae+20dd
      ba85+20dd b300+20dd d615+20dd bd80+20dd c804+20dd c811+20dd c218+20dd b3d9+20dd be44+20dd
      ac8c+20dd bc18+20dd c18d+20dd c778+20dd bcf8+20dd c57d+20dd c219+20dd c720+20dd ad00+20dd
      51a0+20dd aaf4=2483 2484 2485 2486 2487 f862+28+32+31+29 f862+28+32+32+29 f862+28+32+33+29
      f862+28+32+34+29 f862+28+32+35+29 f862+28+32+36+29 ab41=c870+20dd ad6d+20dd ac10+20dd
      5370+20dd 8863+20dd 672b+20dd ac70+20dd b2f5+20dd bcc0+20dd c0c1+20dd c13c+20dd c2e0+20dd
      c5ec+20dd c608+20dd c6d0+20dd c791+20dd c900+20dd d0b9+20dd c678+20dd d65c+20dd ac04+20dd
      ac19+20dd c2e4+20dd 611f+20dd 6163+20dd 4ee3+20dd 52d5+20dd 3294 53cd+20dd 526f+20dd
      81ea+20dd 524d+20dd 96fb+20dd 63a5+20dd 52a9+20dd 6ce8+20dd 53c3+20dd 672c+20dd 65b0+20dd
      73fe+20dd 5f62+20dd 9593+20dd 570b+20dd 32a5 4ed6+20dd be60+20dd c2dc+20dd c785+20dd
      c73c+20dd c74c+20dd c9c1+20dd d45c+20dd ac00+20dd b098+20dd b2e4+20dd d558+20dd
      b9c8+20dd+f87a bc14+20dd+f87a c0ac+20dd+f87a c544+20dd+f87a c790+20dd+f87a
      ab81=cc28+20dd+f87a ce74+20dd+f87a d0c0+20dd+f87a d30c+20dd+f87a d558+20dd+f87a
      be44+20dd+f87a b2f5+20dd+f87a be60+20dd+f87a bcf8+20dd+f87a b2e8+20dd+f87a c13c+20dd+f87a
      c2dc+20dd+f87a c5ec+20dd+f87a c608+20dd+f87a c73c+20dd+f87a c74c+20dd+f87a c785+20dd+f87a
      c81c+20dd+f87a c874+20dd+f87a c900+20dd+f87a d45c+20dd+f87a d574+20dd+f87a b290+20dd+f87a
      b192+20dd+f87a b0ae+20dd+f87a bc18+20dd+f87a ac00+20dd+f87a b098+20dd+f87a b2e4+20dd+f87a
      b77c+20dd+f87a c678+20dd+f87a abf7=f862+28+32+37+29 f862+28+32+38+29 f862+28+32+39+29
      f862+28+33+30+29 ac41=21f0 f843 27b5 2964+f87f 2962+f87f 21e8+f870 21e6+f870 27a4 f844 f84b
      f84a 21c0+f87f 21bc+f87f 21e8+f87f 21e6+f87f 21b6 21b7 219d 219c f842 2190+f87a 2192+f87a
      2191+f87a 2193+f87a 21e6+f87c 21e8+f87c 21e7+f87c 21e9+f87c 2190+f873 2794 f845 2191+f873
      2193+f873 2190+f878 2192+f878 2191+f878 2193+f878 2190+f874 2192+f874 2191+f874 2193+f874
      21e0 21e2 21e1 21e3 21e6+f875 21e8+f875 21e7+f875 21e9+f875 21e6 21e8 21e7 21e9 2936+f87a
      21b1+f87a 21bb+f87a 2935+f87a 21b0+f87a 2937+f87a 2939+f87a 2934+f87a ac81=2936+f87c
      21b1+f87c 21bb+f87c 2935+f87c 21b0+f87c 2937+f87c 2939+f87c 2934+f87c 2190+f870 2192+f870
      2191+f870 2193+f870 261d 261f 261d+f87f 261f+f87f b2e8+20dd cc38+20dd c18c+20dd c911+20dd
      c77c+20dd c774+20dd d734+20dd acc2=31+20de+f875 32+20de+f875 33+20de+f875 34+20de+f875
      35+20de+f875 36+20de+f875 37+20de+f875 38+20de+f875 39+20de+f875 f866+5b+31+30+5d
      f866+5b+31+31+5d f866+5b+31+32+5d f866+5b+31+33+5d f866+5b+31+34+5d f866+5b+31+35+5d
      acf2=f866+5b+31+36+5d f866+5b+31+37+5d f866+5b+31+38+5d f866+5b+31+39+5d f866+5b+32+30+5d
      ad41=4e00+20de+f87a 4e8c+20de+f87a 4e09+20de+f87a 56db+20de+f87a 4e94+20de+f87a
      516d+20de+f87a 4e03+20de+f87a 516b+20de+f87a 4e5d+20de+f87a 5341+20de+f87a
      f863+5b+5341+4e00+5d f863+5b+5341+4e8c+5d f863+5b+5341+4e09+5d f863+5b+5341+56db+5d
      f863+5b+5341+4e94+5d f863+5b+5341+516d+5d f863+5b+5341+4e03+5d f863+5b+5341+516b+5d
      f863+5b+5341+4e5d+5d f863+5b+4e8c+5341+5d 4e00+20de 4e8c+20de 4e09+20de 56db+20de 4e94+20de
      516d+20de 4e03+20de 516b+20de 4e5d+20de 5341+20de f862+5b+5341+4e00+5d f862+5b+5341+4e8c+5d
      f862+5b+5341+4e09+5d f862+5b+5341+56db+5d f862+5b+5341+4e94+5d f862+5b+5341+516d+5d
      f862+5b+5341+4e03+5d f862+5b+5341+516b+5d f862+5b+5341+4e5d+5d f862+5b+4e8c+5341+5d 65e5+20de
      6708+20de 706b+20de 6c34+20de 6728+20de 91d1+20de 571f+20de 3290 328a 328b 328c 328d 328e
      328f 65e5+20de+f87c 6708+20de+f87c 706b+20de+f87c 6c34+20de+f87c 6728+20de+f87c
      91d1+20de+f87c 571f+20de+f87c ada1=300c+f879 300d+f879 300e+f879 300f+f879 21e8+f878
      21e6+f878 21e7+f878 21e9+f878 301e 301f 2036 2033+f873 2035 2032+f873 21e7+f87f 21+f87f`,
  },
  MAC_ROMAN: {
    base: "macintosh",
    trails: "",
    codes: "80-ff",
    changes: "",
  },
  MAC_TURKISH: {
    base: "macintosh",
    trails: "",
    codes: "80-ff",
    changes: "da=11e 11f 130 131 15e 15f f5=f8a0",
  },
  CP437: {
    base: "ibm866",
    trails: "",
    codes: "80-ff",
    changes: `
      80=c7 fc e9 e2 e4 e0 e5 e7 ea eb e8 ef ee ec c4 c5 c9 e6 c6 f4 f6 f2 fb f9 ff d6 dc a2 a3 a5
      20a7 192 e1 ed f3 fa f1 d1 aa ba bf 2310 ac bd bc a1 ab bb e0=3b1 df 393 3c0 3a3 3c3 b5 3c4
      3a6 398 3a9 3b4 221e 3c6 3b5 2229 2261 b1 2265 2264 2320 2321 f7 2248 fc=207f b2`,
  },
  CP850: {
    base: "ibm866",
    trails: "",
    codes: "80-ff",
    changes: `
      80=c7 fc e9 e2 e4 e0 e5 e7 ea eb e8 ef ee ec c4 c5 c9 e6 c6 f4 f6 f2 fb f9 ff d6 dc f8 a3 d8
      d7 192 e1 ed f3 fa f1 d1 aa ba bf ae ac bd bc a1 ab bb b5=c1 c2 c0 a9 bd=a2 a5 c6=e3 c3 cf=a4
      f0 d0 ca cb c8 131 cd ce cf dd=a6 cc e0=d3 df d4 d2 f5 d5 b5 fe de da db d9 fd dd af b4 ad b1
      2017 be b6 a7 f7 b8 f9=a8 fb=b9 b3 b2`,
  },
  CP852: {
    base: "ibm866",
    trails: "",
    codes: "80-ff",
    changes: `
      80=c7 fc e9 e2 e4 16f 107 e7 142 eb 150 151 ee 179 c4 106 c9 139 13a f4 f6 13d 13e 15a 15b d6
      dc 164 165 141 d7 10d e1 ed f3 fa 104 105 17d 17e 118 119 ac 17a 10c 15f ab bb b5=c1 c2 11a
      15e bd=17b 17c c6=102 103 cf=a4 111 110 10e cb 10f 147 cd ce 11b dd=162 16e e0=d3 df d4 143
      144 148 160 161 154 da 155 170 fd dd 163 b4 ad 2dd 2db 2c7 2d8 a7 f7 b8 f9=a8 2d9 171 158 159`,
  },
};
